// Package browsertest drives a headless Chromium over its DevTools pipe, for tests of local pages.
package browsertest

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

// patience bounds the wait for one answer. It is there to end a hang, and measures nothing.
const patience = 3 * time.Minute

// A Browser is one Chromium process with one tab. Its methods fail the test that they are given.
type Browser struct {
	commands, answers *os.File
	reader            *bufio.Reader
	session           string
	lastID            int
	loaded            bool

	// Problems holds the exceptions, console errors, dialogs and requests of the page since Open.
	Problems []string
}

type params map[string]any

// Start runs the browser that GORIP_CHROMIUM names, or else chromium from PATH, until the test ends.
// It skips the test if there is none.
func Start(t *testing.T) *Browser {
	t.Helper()
	name := os.Getenv("GORIP_CHROMIUM")
	path, err := exec.LookPath(cmp.Or(name, "chromium"))
	if err != nil && name == "" || runtime.GOOS == "windows" {
		t.Skip("needs Unix, and chromium on PATH or in GORIP_CHROMIUM")
	}
	theirInput, commands, inputErr := os.Pipe()
	answers, theirOutput, outputErr := os.Pipe()
	profile, profileErr := os.MkdirTemp("", "gorip-chromium-")
	if err := errors.Join(err, inputErr, outputErr, profileErr); err != nil {
		t.Fatal(err)
	}
	process := exec.Command(path, "--headless", "--remote-debugging-pipe", "--user-data-dir="+profile, "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--hide-scrollbars")
	if os.Geteuid() == 0 {
		process.Args = append(process.Args, "--no-sandbox") // as root it does not start otherwise
	}
	process.ExtraFiles = []*os.File{theirInput, theirOutput}
	if err := errors.Join(process.Start(), theirInput.Close(), theirOutput.Close()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		commands.Close() // which tells it to exit
		stop := time.AfterFunc(10*time.Second, func() { _ = process.Process.Kill() })
		_ = process.Wait()
		stop.Stop()
		answers.Close()
		os.RemoveAll(profile)
	})

	b := &Browser{commands: commands, answers: answers, reader: bufio.NewReader(answers)}
	target := b.call(t, "Target.createTarget", params{"url": "about:blank"}).TargetID
	b.session = b.call(t, "Target.attachToTarget", params{"targetId": target, "flatten": true}).SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(t, domain+".enable", params{})
	}
	b.call(t, "Emulation.setFocusEmulationEnabled", params{"enabled": true})
	return b
}

// A message is an answer or an event, with the fields of all those that are read here.
type message struct {
	ID     int
	Method string
	Params json.RawMessage
	Error  json.RawMessage
	Result result
}

type result struct {
	TargetID, SessionID string
	Data                []byte
	ExceptionDetails    json.RawMessage
	Result              struct{ Value string }
}

func (b *Browser) call(t *testing.T, method string, arguments params) result {
	t.Helper()
	b.lastID++
	command := params{"id": b.lastID, "method": method, "params": arguments}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	encoded, err := json.Marshal(command)
	if err == nil {
		_, err = b.commands.Write(append(encoded, 0))
	}
	if err != nil {
		t.Fatal(err)
	}
	for {
		if m := b.next(t); m.ID == b.lastID {
			if m.Error != nil {
				t.Fatalf("%s: %s", method, m.Error)
			}
			return m.Result
		}
	}
}

func (b *Browser) next(t *testing.T) (m message) {
	t.Helper()
	_ = b.answers.SetReadDeadline(time.Now().Add(patience))
	encoded, err := b.reader.ReadBytes(0)
	if err == nil {
		err = json.Unmarshal(encoded[:len(encoded)-1], &m)
	}
	if err != nil {
		t.Fatalf("reading from the browser: %v", err)
	}
	detail := string(m.Params)
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Runtime.exceptionThrown", "Page.javascriptDialogOpening", "Log.entryAdded":
		b.Problems = append(b.Problems, m.Method+" "+detail)
	case "Network.requestWillBeSent":
		if !strings.Contains(detail, `"type":"Document"`) && !strings.Contains(detail, `"url":"data:`) {
			b.Problems = append(b.Problems, m.Method+" "+detail)
		}
	}
	return m
}

// A Screen is a viewport and the colour scheme that its user prefers.
type Screen struct {
	Width, Height int
	Scheme        string // "light" or "dark"
}

// Open loads a file afresh, at the given fragment.
func (b *Browser) Open(t *testing.T, screen Screen, path, fragment string) {
	t.Helper()
	b.call(t, "Emulation.setDeviceMetricsOverride", params{"width": screen.Width, "height": screen.Height, "deviceScaleFactor": 1, "mobile": false})
	b.call(t, "Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": screen.Scheme}}})
	b.Problems = nil
	for _, address := range []string{"about:blank", (&url.URL{Scheme: "file", Path: path, Fragment: fragment}).String()} {
		b.loaded = false
		b.call(t, "Page.navigate", params{"url": address})
		for !b.loaded {
			b.next(t)
		}
	}
}

// Eval lets the page draw twice, and returns the awaited value of a JavaScript expression as a string.
func (b *Browser) Eval(t *testing.T, expression string) string {
	t.Helper()
	script := "(async () => { await new Promise(requestAnimationFrame); await new Promise(requestAnimationFrame); return String(await (" + expression + ")) })()"
	answer := b.call(t, "Runtime.evaluate", params{"expression": script, "awaitPromise": true, "userGesture": true})
	if answer.ExceptionDetails != nil {
		t.Fatalf("%s: %s", expression, answer.ExceptionDetails)
	}
	return answer.Result.Value
}

// Press presses keys in turn. A key is a character, or a name such as "Enter".
func (b *Browser) Press(t *testing.T, keys ...string) {
	t.Helper()
	for _, key := range keys {
		down := params{"type": "keyDown", "key": key}
		if len(key) == 1 {
			down["text"] = key
		}
		b.call(t, "Input.dispatchKeyEvent", down)
		b.call(t, "Input.dispatchKeyEvent", params{"type": "keyUp", "key": key})
	}
}

// Screenshot returns the viewport as a PNG.
func (b *Browser) Screenshot(t *testing.T) []byte {
	t.Helper()
	b.Eval(t, "0")
	return b.call(t, "Page.captureScreenshot", params{}).Data
}
