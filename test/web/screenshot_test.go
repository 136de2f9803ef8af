package web

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// TestEveryViewFits holds each view to the width of the screen. If CONSOLE_SCREENSHOTS
// names a folder, it leaves a picture of each there, in light, in dark and on a phone.
func TestEveryViewFits(t *testing.T) {
	g, _ := startWithDevices(t)
	workshop := startWorkshop(t)
	workshop.addParts(60)
	b := newBrowser(t, g.url)
	w := b
	w.base = workshop.url
	g.mustDo(http.MethodPost, "/restconf/operations/sensor-node:reboot", "")
	g.mustDo(http.MethodPut, "/report/data/sensor-node:node/sensor=probe/reading", `{"sensor-node:reading": "-1.5"}`)
	g.mustDo(http.MethodGet, "/devices/bench/restconf/data"+shop, "")
	g.do(http.MethodGet, "/devices/unplugged/restconf/data"+shop, "")

	views := []struct {
		name string
		show func()
	}{
		{"wire", func() { b.open("/wire/sensor-node:node/sensor=air"); b.see(".command", "coap-client") }},
		{"data", func() { b.open(""); b.see("td", "too-warm") }},
		{"root", func() {
			b.open("/data")
			b.see(".member", "nacm")
			b.until(`document.getElementById("show-tree").click(), true`)
		}},
		{"built-in", func() { b.open("/data/ietf-netconf-acm:nacm"); b.see(".member", "enable-nacm") }},
		{"plot", func() {
			b.open("/data/sensor-node:node/sensor=air/reading")
			b.until(`document.querySelector("polyline")?.points.length > 2`)
		}},
		{"error", func() {
			b.open("")
			b.press("Add to sensor")
			b.set(field("/sensor-node:node/sensor/name"), "Soil")
			b.submit()
			b.see(".fault", "small letter")
		}},
		{"operation", func() { b.open("/data/sensor-node:reboot"); b.submit(); b.see("pre", "boot-count") }},
		{"search", func() { b.open("/data/sensor-node:threshold-crossed"); b.set(".finder", "reading"); b.see(".hit", "") }},
		{"events", func() { b.open("/events"); b.set(".finder", ""); b.see(".events li", "booted") }},
		{"devices", func() { b.open("/devices"); b.see(".device", "bench") }},
		{"device", func() { b.open("/devices/bench/data" + shop + "/stock"); b.see(".reading", "wood") }},
		{"types", func() { w.open("/data" + shop); w.see(".pager", "60") }},
		{"form", func() { w.open("/data" + shop); w.press("Edit shop"); w.see(field(shop+"/days"), "") }},
		{"keys", func() { w.open("/wire" + oddShelf); w.see(".command", "coap-client") }},
	}
	looks := []look{{"phone", "light", 375, 740}}
	folder := os.Getenv("CONSOLE_SCREENSHOTS")
	if folder != "" {
		looks = append(looks, look{"light", "light", 1360, 1040}, look{"dark", "dark", 1360, 1040})
	}
	for _, view := range views {
		view.show()
		for _, l := range looks {
			l.apply(b)
			b.until(`[document.documentElement, ...document.querySelectorAll("dialog")].every((e) => e.scrollWidth <= e.clientWidth)`)
			if folder != "" {
				check(t, os.WriteFile(filepath.Join(folder, view.name+"-"+l.name+".png"), run(b, "a screenshot", l.capture()), 0o600))
			}
		}
	}
}

type look struct {
	name, scheme  string
	width, height int64
}

func (l look) apply(b browser) {
	run(b, "emulating "+l.name, chromedp.Steps(chromedp.EmulateViewport(l.width, l.height), chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: l.scheme}},
		})
		return err
	})))
}

func (l look) capture() chromedp.Action[[]byte] {
	if l.name == "phone" {
		return chromedp.FullScreenshot(100)
	}
	return chromedp.CaptureScreenshot()
}
