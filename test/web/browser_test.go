package web

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/yanggate/yanggate/internal/testenv"
)

const patience = 45 * time.Second

// browser is a Chromium that can reach nothing but loopback. Whatever its pages
// write to the console fails the test, except the status of an API request.
type browser struct {
	t    *testing.T
	ctx  context.Context
	base string
}

func newBrowser(t *testing.T, base string) browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.DisableGPU, chromedp.WindowSize(1280, 900),
		chromedp.WSURLReadTimeout(patience), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	check(t, chromedp.Do(ctx))
	messages, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for m, err := range messages {
			if err != nil {
				return
			}
			isStatus := m.Source == "network" && strings.Contains(m.URL, "/restconf/") && strings.Contains(m.Text, "status of")
			if !isStatus && m.Type != chromedp.ConsoleDebug {
				t.Errorf("the browser's console has: %s: %s (%s:%d)", m.Type, m.Text, m.URL, m.Line+1)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); <-read })
	return browser{t, ctx, base}
}

func run[T any](b browser, what string, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		page, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](`location.hash + "\n" + [...document.querySelectorAll("main, dialog")].map((e) => e.innerText).join("\n")`))
		b.t.Fatalf("%s: %v; the page has:\n%.1500s", what, err, page)
	}
	return result
}

// open shows a fragment, and loads the console if it is not there yet.
func (b browser) open(fragment string) {
	b.t.Helper()
	if run(b, "asking where it is", chromedp.Evaluate[string]("location.origin")) != b.base { // never equal if base has credentials
		run(b, "opening "+fragment, chromedp.Navigate(b.base+"/#"+fragment))
	} else {
		b.until(`document.querySelector("main").replaceChildren(), history.pushState(null, "", ` + literal("#"+fragment) + `), dispatchEvent(new Event("hashchange"))`)
	}
	b.see("main h1", "")
}

// until waits for a JavaScript expression to be true. It polls from outside, since
// the page's policy forbids the eval that chromedp.Poll needs.
func (b browser) until(expression string) {
	b.t.Helper()
	run(b, "waiting for "+expression, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		for {
			if holds, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("Boolean(("+expression+"))")); holds || err != nil {
				return err
			}
			time.Sleep(50 * time.Millisecond)
		}
	}))
}

func literal(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted)
}

// element is an expression for the first visible match of selector that has text.
func element(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%s)].find((e) => e.checkVisibility() && e.textContent.includes(%s))", literal(selector), literal(text))
}

func (b browser) see(selector, text string) {
	b.t.Helper()
	b.until(element(selector, text))
}

func (b browser) gone(selector, text string) {
	b.t.Helper()
	b.until("!" + element(selector, text))
}

// click uses the mouse, so it misses what something else covers.
func (b browser) click(selector, text string) {
	b.t.Helper()
	b.see(selector, text)
	at := run(b, "finding "+selector, chromedp.Evaluate[[2]float64](
		`((e) => { e.scrollIntoView({block: "center"}); const r = e.getClientRects()[0]; return [r.x + r.width/2, r.y + r.height/2]; })(`+element(selector, text)+")"))
	run(b, "clicking "+selector, chromedp.MouseClickXY(at[0], at[1]))
}

// press clicks the button that has an accessible name.
func (b browser) press(label string) {
	b.t.Helper()
	b.click("button[aria-label="+literal(label)+"]", "")
}

func (b browser) keys(keys string) {
	b.t.Helper()
	run(b, "typing", chromedp.KeyEvent(keys))
}

func field(id string) string { return "form [data-id=" + literal(id) + "]" }

// set gives the first control inside selector a value.
func (b browser) set(selector, value string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`((e) => e && ((e.value = %s), e.dispatchEvent(new Event("input")), e.value === %[1]s))(%s)`,
		literal(value), element(selector+" :is(input, select, textarea)", "")))
}

func (b browser) submit() {
	b.t.Helper()
	b.click("form button[type=submit]", "")
}

// save submits a dialog, and waits for it to close.
func (b browser) save() {
	b.t.Helper()
	b.submit()
	b.gone("dialog", "")
}

func (b browser) texts(selector string) []string {
	b.t.Helper()
	return run(b, "reading "+selector, chromedp.Evaluate[[]string]("[...document.querySelectorAll("+literal(selector)+")].map((e) => e.textContent)"))
}
