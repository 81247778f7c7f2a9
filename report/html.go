package report

import (
	"bufio"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"strings"
)

//go:embed html
var pageAssets embed.FS

// pageScripts are joined in this order into one script.
var pageScripts = []string{"dom.js", "model.js", "highlight.js", "card.js", "source.js", "overview.js", "list.js", "app.js"}

// WriteHTML writes one page that needs no other file and no network.
//
// The report goes into the page as JSON, and the page's script shows it only through text nodes.
// A content security policy allows no script or style but the page's own, and no request.
func WriteHTML(w io.Writer, r *Report) error {
	page, err := readAssets("page.html")
	if err != nil {
		return err
	}
	style, err := readAssets("style.css")
	if err != nil {
		return err
	}
	script, err := readAssets(pageScripts...)
	if err != nil {
		return err
	}
	policy := fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src '%s'; script-src '%s'",
		policyHash(style), policyHash(script))
	fill := strings.NewReplacer(
		"{{policy}}", policy,
		"{{title}}", html.EscapeString(joinNonEmpty(" · ", oneLine(r.Run.Module), "gorip report")),
		"{{style}}", style,
		"{{script}}", script,
	)

	before, after, _ := strings.Cut(page, "{{data}}")
	out := bufio.NewWriter(w)
	fmt.Fprint(out, fill.Replace(before))
	if err := json.NewEncoder(out).Encode(newPageData(r)); err != nil { // escapes <, > and &
		return err
	}
	fmt.Fprint(out, fill.Replace(after))
	return out.Flush()
}

// readAssets joins files. A browser hashes a script after dropping the CRs that a checkout may have added.
func readAssets(names ...string) (string, error) {
	var b strings.Builder
	for _, name := range names {
		content, err := pageAssets.ReadFile("html/" + name)
		if err != nil {
			return "", err
		}
		b.Write(content)
	}
	return strings.ReplaceAll(b.String(), "\r\n", "\n"), nil
}

func policyHash(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
