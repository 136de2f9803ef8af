package web

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/yanggate/yanggate/server"
)

func TestDemoTour(t *testing.T) {
	g := start(t, server.Config{Demo: true})
	b := newBrowser(t, g.url)
	b.open("")
	b.see(".member", "greenhouse-1")

	b.press("Edit radio")
	channel := field("/sensor-node:node/radio/channel")
	b.set(channel, "99")
	b.submit()
	b.see(channel+" .fault", "11..26")
	b.until(`document.activeElement.matches("[aria-invalid]")`)
	b.set(channel, "12")
	b.save()
	g.expectData("/sensor-node:node/radio", `{"channel":12}`)
	b.until(element(".member", "channel") + `.children[1].textContent === "12"`)

	b.press("Add to alarm")
	name := field("/sensor-node:node/alarm/name")
	b.submit()
	b.see(name+" .fault", "key")
	b.set(name, "Dry")
	b.submit()
	b.see(name+" .fault", "small letter")
	b.set(name, "dry")
	b.click(field("/sensor-node:node/alarm/sensor")+" input", "")
	b.until(`document.querySelector("datalist option[value=damp]")`)
	b.set(field("/sensor-node:node/alarm/sensor"), "nothing")
	b.submit()
	b.see(field("/sensor-node:node/alarm/sensor")+" .fault", "nothing")
	b.click("dialog button", "Cancel")

	b.click(".tree .row", "reboot")
	b.set(field("/sensor-node:reboot/input/reason"), "a tour")
	b.submit()
	b.see("pre", `"boot-count": 2`)
	b.click("#views a", "Events")
	b.see(".events li", "a tour") // replayed
	g.mustDo(http.MethodPost, "/restconf/operations/sensor-node:reboot", `{"sensor-node:input": {"reason": "while watching"}}`)
	b.see(".events li:first-child", "while watching")

	b.open("/data/sensor-node:node/sensor/reading") // takes the first entry
	b.see(".plot polyline", "")
	b.click(".picker summary", "")
	b.click(".menu a", "damp")
	b.until(`location.hash === "#/data/sensor-node:node/sensor=damp/reading"`)
}

func TestKeyboard(t *testing.T) {
	b := newBrowser(t, start(t, server.Config{Demo: true}).url)
	b.open("")
	b.see("[aria-selected=true]", "node")
	b.keys("/tx-pow")
	b.see(".hit", "tx-power")
	b.keys(kb.Enter)
	b.see("h1", "tx-power")
	b.see(".facts", "range -20..8")
	b.see("[aria-selected=true]", "tx-power")

	b.keys("/" + kb.Tab + kb.ArrowUp + kb.Enter)
	b.see("h1", "channel")
	b.keys(kb.ArrowLeft + kb.ArrowLeft + kb.ArrowDown + kb.Enter)
	b.see("h1", "sensor")
	b.click("#theme", "")
	b.until(`getComputedStyle(document.documentElement).colorScheme === "dark"`)

	// Changing readings must not take the focus away.
	b.see("td a", "air")
	b.until(`(window.held = ` + element("td a", "air") + `, held.focus(), window.before = held.closest("tbody").textContent)`)
	b.until(`held.closest("tbody").textContent !== before && document.activeElement === held`)
}

func TestTextStaysText(t *testing.T) {
	g := startWorkshop(t)
	b := newBrowser(t, g.url)
	expectNoMarkup := func() {
		t.Helper()
		b.until(`!window.hacked && !document.querySelector("main img, main script, dialog img")`)
	}
	b.open("/data" + shop)
	b.see(".member .value", markup)
	b.see(".description", `<img src=x onerror="window.hacked=1">`)
	b.press("Edit shop")
	b.until(element(field(shop+"/motto")+" input", "") + "?.value === " + literal(markup))
	b.set(field(shop+"/floor"), markup)
	b.submit()
	b.see(".fault", "<img")
	expectNoMarkup()

	b.open("/wire" + shop + "/motto")
	b.see(".encodings .card:last-child pre", "<script>")
	expectNoMarkup()

	b.open("/events")
	b.see(".tag", "live")
	check(t, g.Notify(t.Context(), "/workshop:shouted", `{"words": `+literal(markup)+`}`))
	b.see(".events li", markup)
	expectNoMarkup()
}

func TestLongListsArePaged(t *testing.T) {
	g := startWorkshop(t)
	g.addParts(1001)
	b := newBrowser(t, g.url)
	b.open("/data" + shop + "/part")
	b.see(".pager", "1–25 of 1,001 entries")
	if rows := len(b.texts("tbody tr")); rows != 25 {
		t.Errorf("the page has %d rows, want 25", rows)
	}
	b.click(".pager button", "Next")
	b.see(".pager", "26–50 of")
	b.click(".pager button", "Last")
	b.see(".pager", "1,001–1,001 of")
	b.click("tbody button", "Delete")
	b.save()
	b.see(".pager", "976–1,000 of 1,000")
	b.click("button", "Go to")
	b.set(field(shop+"/part/id"), "500")
	b.save()
	b.see(".member", "500")

	steps := make([]string, 30)
	for i := range steps {
		steps[i] = literal(strconv.Itoa(i))
	}
	g.mustDo(http.MethodPut, "/restconf/data"+shop+"/step", `{"workshop:step": [`+strings.Join(steps, ",")+`]}`)
	b.open("/data" + shop + "/step")
	b.see(".pager", "1–25 of 30 entries")

	b.open("/data" + shop + "/log")
	b.see("td", `["a","a"]`)
	b.open("/data" + shop + "/log/text")
	b.see(".note", "no keys")
}
