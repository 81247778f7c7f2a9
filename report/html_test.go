package report

import (
	"flag"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gorip/gorip/report/internal/browsertest"
)

var (
	screenshots  = flag.String("screenshots", "", "write screenshots of the HTML report to this `folder`")
	screenshotOf = flag.String("screenshot-of", "testdata/format1.json#min00001", "the `report#mutant` to take screenshots of")
)

var (
	desktop = browsertest.Screen{Width: 1280, Height: 800, Scheme: "light"}
	dark    = browsertest.Screen{Width: 1280, Height: 800, Scheme: "dark"}
	phone   = browsertest.Screen{Width: 390, Height: 800, Scheme: "light"}
)

// A page is the HTML report, open in the browser.
type page struct {
	t *testing.T
	b *browsertest.Browser
}

// openPage fails the test, when it ends, if the page threw, logged an error or made a request.
func openPage(t *testing.T, b *browsertest.Browser, screen browsertest.Screen, r *Report, fragment string) page {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	writeFile(t, path, render(t, WriteHTML, r))
	b.Open(t, screen, path, fragment)
	t.Cleanup(func() {
		if len(b.Problems) > 0 {
			t.Errorf("the page had problems: %s", b.Problems)
		}
	})
	return page{t, b}
}

func (p page) eval(expression string) string { p.t.Helper(); return p.b.Eval(p.t, expression) }

func (p page) press(keys ...string) { p.t.Helper(); p.b.Press(p.t, keys...) }

func (p page) click(selector string) {
	p.t.Helper()
	p.eval(fmt.Sprintf("document.querySelector(%q).click()", selector))
}

// each joins a property of all that a selector finds.
func (p page) each(selector, property string) string {
	p.t.Helper()
	return p.eval(fmt.Sprintf("[...document.querySelectorAll(%q)].map(e => e.%s).join('|')", selector, property))
}

func (p page) text(selector string) string { p.t.Helper(); return p.each(selector, "textContent") }

func (p page) want(got, want string) {
	p.t.Helper()
	if got != want {
		p.t.Errorf("got %q, want %q", got, want)
	}
}

func (p page) wantOpen(id string) {
	p.t.Helper()
	p.want(p.eval("location.hash"), "#mutant="+id)
	wantAll(p.t, p.text(".card > .caption"), id)
	p.want(p.eval(`(top => top > 0 && top < innerHeight - 100)(document.querySelector(".card").getBoundingClientRect().top)`), "true")
}

func TestPage(t *testing.T) {
	b := browsertest.Start(t)
	for name, test := range map[string]func(*testing.T, *browsertest.Browser){
		"overview": testOverview, "card": testCard, "chain": testChain, "filters": testFilters, "keys": testKeys,
		"source": testSource, "theme": testTheme, "narrow": testNarrow, "hostile": testHostilePage, "large": testLargePage,
		"stryker": testStrykerViewer,
	} {
		t.Run(name, func(t *testing.T) { test(t, b) })
	}
}

func testOverview(t *testing.T, b *browsertest.Browser) {
	p := openPage(t, b, desktop, sample(t), "")
	p.want(p.text(".overview h1"), "Score 30.7%: 4 of 13 mutants detected, 9 not.")
	p.want(p.text(".stage b"), "3|3|1|1|1")
	p.want(p.text("tbody th"), "example.com/sample|paper.go|example.com/sample/buf|buf.go")
	p.want(p.text(".package td:last-child"), "30.0%|33.3%")
	p.click("tbody a")
	p.want(p.text(".file-heading h1"), "paper.go")
	p.eval(`location.hash = "mutant=gone"`)
	p.want(p.text(".notice"), "This report has no gone.")

	p = openPage(t, b, desktop, New(""), "")
	p.press("j", "n", "c", "g", "Escape")
	p.want(p.text(".overview h1"), "No mutants.")
}

func testCard(t *testing.T, b *browsertest.Browser) {
	r := sample(t)
	p := openPage(t, b, desktop, r, "mutant=min00001")
	p.wantOpen("min00001")
	p.want(p.each(".card", "previousSibling.dataset.line"), "6")
	p.want(p.text(".diff div"), "- m := a|+ m := b")
	p.want(p.text(".diff mark"), "a|b")
	wantAll(t, p.text(".card dd"), "a != b", "b > a", "Min(0, 1) returns 0; the mutant returns 1")

	p.eval("navigator.clipboard.writeText = async text => { window.copied = text }")
	p.press("c")
	p.want(p.eval("window.copied"), r.mutant("min00001").Detail.Witness.Test)

	p.want(p.text(".derivation pre"), "")
	p.press("g")
	p.want(p.text(".derivation .removed, .derivation .added"), "  m := a;|  m := b;")

	p.eval(`location.hash = "mutant=put00002"`)
	p.want(p.text(".diff mark"), "++|--")
	wantAll(t, p.text(".caveat"), "needed, may not be enough", "sets unexported fields")
}

func testChain(t *testing.T, b *browsertest.Browser) {
	p := openPage(t, b, desktop, sample(t), "")
	for id, want := range map[string]string{
		"even0002": "stop|idle|idle|idle", "k3f9a2c1": "pass|stop|idle|idle", "min00001": "pass|pass|stop|idle",
		"search01": "pass|pass|pass|stop", "put00002": "pass|maybe|unknown|unknown", "min00002": "", "min00003": "",
	} {
		p.eval(fmt.Sprintf("location.hash = 'mutant=%s'", id))
		p.wantOpen(id)
		p.want(p.each(".chain li", "className"), want)
	}
}

func testFilters(t *testing.T, b *browsertest.Browser) {
	r, baseline := sample(t), sample(t)
	baseline.mutant("put00002").Status = Killed
	r.MarkKnown(baseline)
	p := openPage(t, b, desktop, r, "")
	listed := func() string { return p.text("#list .place b") }
	p.want(listed(), "Buffer.Put")
	p.click("[name=onlyNew]")
	p.want(listed(), "Buffer.Put|Search|IsEven|Chkdig|Min|Chkdig|Buffer.Last")
	p.click(".stage.not-reached")
	p.want(listed(), "IsEven|Buffer.Last")
	p.click(".chip.equivalent")
	p.want(listed(), "IsEven|Buffer.Last|Min")
	p.click("[name=witness]")
	p.want(listed(), "IsEven|Buffer.Last")
	p.eval(`(menu => { menu.value = "operand"; menu.onchange() })(document.querySelector("select"))`)
	p.want(listed(), "IsEven")
}

func testKeys(t *testing.T, b *browsertest.Browser) {
	p := openPage(t, b, desktop, sample(t), "")
	p.press("j", "j", "j", "k")
	p.wantOpen("even0002")
	p.want(p.text("#list [aria-current] b"), "IsEven")
	p.press("n", "n", "p")
	p.wantOpen("chk00001")
	p.press("Escape")
	p.want(p.text(".card"), "")
	p.press("o", "/")
	p.press(strings.Split("DROPPED buf.go", "")...)
	p.want(p.text("#list .place b"), "Buffer.Put")
	p.press("Enter")
	p.wantOpen("put00002")
	p.press("?")
	p.want(p.each("dialog", "open"), "true")
}

func testSource(t *testing.T, b *browsertest.Browser) {
	const source = "package p\r\n\r\n/* if\r\n\r\nelse */\r\nvar 𝑥, s = \"//\", `a\r\nb` + f('\"', 77) // end"
	r := New("")
	addMutant(r, "p.go", source, "77", "78", Survived)
	addMutant(r, "p.go", source, `"//"`, `""`, NoCoverage)
	p := openPage(t, b, desktop, r, "file=p.go")
	p.want(p.text(".site"), `"//"|77`)
	p.want(p.text(".keyword"), "package|var")
	p.want(p.text(".comment"), "/* if|else */|// end")
	p.want(p.text(".string"), "\"//\"|`a|b`|'\"'")
	p.click(".chip.not-reached")
	p.want(p.text(".site"), "77")
	p.click(".badge")
	p.wantOpen("m0")
}

func testTheme(t *testing.T, b *browsertest.Browser) {
	const background = "getComputedStyle(document.body).backgroundColor"
	p := openPage(t, b, dark, sample(t), "")
	p.want(p.eval(background), "rgb(15, 19, 24)")
	p.press("t")
	p.want(p.eval(background), "rgb(255, 255, 255)")
	p.eval("localStorage.clear()")
}

func testNarrow(t *testing.T, b *browsertest.Browser) {
	for _, fragment := range []string{"", "mutant=last0001"} {
		p := openPage(t, b, phone, sample(t), fragment)
		p.want(p.each("body, main", "scrollWidth"), "390|390")
	}
}

func testHostilePage(t *testing.T, b *browsertest.Browser) {
	r := hostileReport(hostileText)
	p := openPage(t, b, desktop, r, "")
	const markup = "</script><img src=x onerror=alert(1)>"
	wantAll(t, p.text(".overview"), markup)
	for _, m := range r.allPlaced() {
		p.eval(fmt.Sprintf("location.hash = 'mutant=%s'", url.QueryEscape(m.ID)))
		p.eval(`document.querySelectorAll("details").forEach(d => d.open = true)`)
		wantAll(t, p.text(".derivation pre"), markup)
		wantNone(t, p.text("main, nav, header"), "\u202e", "\x1b")
		p.want(p.each("img, script", "tagName"), "SCRIPT|SCRIPT")
	}
}

// The page is quick because what it builds does not grow with the report. Run with -v for times.
func testLargePage(t *testing.T, b *browsertest.Browser) {
	for _, files := range []int{200, 1} {
		last := fmt.Sprintf("f%dx%d", files-1, 20000/files-1)
		p := openPage(t, b, desktop, largeReport(files, 20000/files), "")
		t.Logf("%d files: loaded in %s ms", files, p.eval(`Math.round(performance.getEntriesByType("navigation")[0].duration)`))
		for _, action := range []string{
			`document.querySelector(".chip.detected").click()`,
			`(box => { box.value = "a <="; box.dispatchEvent(new Event("input")) })(byId("search"))`,
			`go("#mutant=` + last + `")`,
		} {
			t.Logf("%s ms for %s", p.eval("(start => ("+action+", document.body.offsetHeight, Math.round(performance.now() - start)))(performance.now())"), action)
		}
		p.want(p.text("#count"), "20,000 mutants")
		p.wantOpen(last)
		p.eval(`byId("main").scrollTop = 0`)
		p.eval("0")
		wantAll(t, p.text(`[data-line="1"]`), "package p")
		if elements, err := strconv.Atoi(p.eval(`document.querySelectorAll("*").length`)); err != nil || elements > 10000 {
			t.Errorf("%d files: %d elements, %v", files, elements, err)
		}
	}
}

func testStrykerViewer(t *testing.T, b *browsertest.Browser) {
	folder := os.Getenv("GORIP_STRYKER_VIEWER")
	if folder == "" {
		t.Skip("set GORIP_STRYKER_VIEWER to the folder of the npm package mutation-testing-elements")
	}
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "viewer.js"), readFile(t, filepath.Join(folder, "dist", "mutation-test-elements.js")))
	writeFile(t, filepath.Join(dir, "report.js"), `document.querySelector("mutation-test-report-app").report = `+render(t, WriteJSON, sample(t)))
	writeFile(t, filepath.Join(dir, "index.html"), `<!doctype html><meta charset="utf-8">
		<mutation-test-report-app></mutation-test-report-app><script src="viewer.js"></script><script src="report.js"></script>`)
	const shownText = `(function text(node) {
		return node.nodeType === Node.TEXT_NODE ? node.data : [...(node.shadowRoot ?? node).childNodes].map(text).join("")
	})(document.body).replace(/\s+/g, " ")`
	for fragment, wanted := range map[string][]string{
		"mutant":          {"paper.go", "buf.go", "30.77"},
		"mutant/paper.go": {"func Chkdig", "Survived (5)"},
		"test":            {"sample", "buf"},
	} {
		b.Open(t, desktop, filepath.Join(dir, "index.html"), fragment)
		wantAll(t, b.Eval(t, shownText), wanted...)
		wantNone(t, strings.Join(b.Problems, "\n"), "Runtime.exceptionThrown")
	}
}

func TestScreenshots(t *testing.T) {
	if *screenshots == "" {
		t.Skip("needs -screenshots")
	}
	path, id, _ := strings.Cut(*screenshotOf, "#")
	r, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	b := browsertest.Start(t)
	for name, screen := range map[string]browsertest.Screen{"light": desktop, "dark": dark, "narrow": phone} {
		for view, fragment := range map[string]string{"overview": "", "mutant": "mutant=" + id} {
			openPage(t, b, screen, r, fragment)
			writeFile(t, filepath.Join(*screenshots, view+"-"+name+".png"), string(b.Screenshot(t)))
		}
	}
}
