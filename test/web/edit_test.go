package web

import (
	"net/http"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/tree"
)

func TestEveryTypeIsEdited(t *testing.T) {
	g := startWorkshop(t)
	b := newBrowser(t, g.url)
	b.open("/data" + shop)
	for _, exact := range []string{"18446744073709551615", "1.000000000000000001", "9007199254740993"} {
		b.see(".member .value", exact)
	}

	b.press("Edit shop")
	b.see("dialog", "")
	// What the user leaves alone is not sent, so it cannot undo another's change.
	g.mustDo(http.MethodPut, "/restconf/data"+shop+"/code", `{"workshop:code": "NEW"}`)
	edits := []struct{ leaf, typed, want string }{
		{"floor", " -2", `-2`},
		{"serial", "18446744073709551613", `"18446744073709551613"`},
		{"balance", "-9223372036854775807", `"-9223372036854775807"`},
		{"ratio", "-9.223372036854775807", `"-9.223372036854775807"`},
		{"open", "false", `false`},
		{"mood", "busy", `"busy"`},
		{"logo", "/w==", `"/w=="`},
		{"stock", "workshop:steel", `"workshop:steel"`},
		{"size", "8", `"8"`}, // it was a string, and stays one
		{"favourite", "", ``},
		{"constructor", `a "b" \c`, `"a \"b\" \\c"`},
		{"extra", `{"workshop:shop": {"floor": 3}}`, `{"workshop:shop":{"floor":3}}`},
		{"motto", "", `""`},
	}
	for _, edit := range edits {
		b.set(field(shop+"/"+edit.leaf), edit.typed)
	}
	b.click(field(shop+"/motto")+" .toggle", "")
	b.click(field(shop+"/insured")+" input", "")
	b.click(field(shop+"/stove")+" input", "")
	b.click(field(shop+"/days")+" input[value=tue]", "")
	b.save()
	for _, edit := range edits {
		g.expectData(shop+"/"+edit.leaf, edit.want)
	}
	for leaf, want := range map[string]string{"insured": ``, "stove": `[null]`, "days": `"mon tue wed"`, "code": `"NEW"`} {
		g.expectData(shop+"/"+leaf, want)
	}

	b.open("/data" + shop + "/scrap")
	b.press("Edit scrap")
	b.set(field(shop+"/scrap"), `{"n": 18446744073709551615}`)
	b.save()
	b.see(".reading", `"n": 18446744073709551615`)

	b.open("/data" + shop + "/size")
	g.mustDo(http.MethodDelete, "/restconf/data"+shop+"/size", "")
	for _, c := range [][2]string{{"9", `9`}, {"256", `"256"`}, {"true", `true`}} {
		b.press("Edit size")
		b.set(field(shop+"/size"), c[0])
		b.save()
		g.expectData(shop+"/size", c[1])
	}
}

func TestEntriesAndContainers(t *testing.T) {
	g := startWorkshop(t)
	b := newBrowser(t, g.url)
	b.open("/data" + shop + "/shelf")
	b.click("td a", "a/b,c=d")
	b.see("td", "18446744073709551615")
	b.press("Edit shelf")
	b.set(field(shop+"/shelf/load"), "501")
	b.submit()
	b.see(field(shop+"/shelf/load")+" .fault", "1..500")
	b.set(field(shop+"/shelf/load"), "21")
	b.save()
	g.expectData(oddShelf+"/load", "21")
	b.click(".member a", "weigh")
	b.submit()
	b.see("pre", `"total": "3"`)

	b.open("/data" + shop + "/shelf")
	b.press("Add to shelf")
	b.set(field(shop+"/shelf/label"), `]/'x, y`)
	b.submit()
	b.see(field(shop+"/shelf/load")+" .fault", "")
	b.set(field(shop+"/shelf/load"), "1")
	b.save()
	g.expectData(shop+"/shelf=,%5D%2F'x%2C%20y/load", "1")
	b.click("td a", "..")
	b.press("Delete shelf")
	b.save()
	b.see(".card h2", "Entries")
	g.expectData(shop+"/shelf=,..", "")

	b.open("/data" + shop)
	b.press("Move paint up")
	b.until(`/saw.*paint.*sand/.test(document.querySelector("main").textContent)`)
	b.press("Add to step")
	b.set(field(shop+"/step"), "oil/wax")
	b.save()
	b.see("td", "oil/wax")
	b.press("Delete saw")
	b.save()
	g.expectData(shop+"/step", `["paint","sand","oil/wax"]`)

	b.gone("td", "saw")
	b.press("Create alarm")
	b.set(field(shop+"/alarm/low"), "5")
	b.set(field(shop+"/alarm/high"), "4")
	b.submit()
	b.see(field(shop+"/alarm/high")+" .fault", "High must be above low.")
	b.set(field(shop+"/alarm/high"), "6")
	b.save()
	g.expectData(shop+"/alarm", `{"low":5,"high":6}`)

	// Below containers that do not exist yet.
	b.open("/data" + shop + "/outside/yard")
	b.press("Add to tree")
	b.set(field(shop+"/outside/yard/tree"), "oak")
	b.save()
	g.expectData(shop+"/outside", `{"yard":{"tree":["oak"]}}`)
}

func TestNestedInput(t *testing.T) {
	g := startWorkshop(t)
	inputs := make(chan tree.Node, 1)
	g.answer("/workshop:order", `{"number": "18446744073709551614"}`, inputs)
	b := newBrowser(t, g.url)
	const input = "/workshop:order/input"
	b.open("/data/workshop:order")
	b.submit()
	b.see(field(input+"/customer")+" .fault", "")
	b.set(field(input+"/customer"), "ann")
	b.click("summary", "delivery")
	b.set(field(input+"/delivery/day"), "3")
	item := func(n, leaf string) string {
		return field(input+"/item") + " .repeated:nth-child(" + n + ") [data-id$=" + leaf + "]"
	}
	for _, entry := range [][3]string{{"1", "nail", "9007199254740993"}, {"2", "screw", "0"}} {
		b.click("button", "Add item")
		b.set(item(entry[0], "name"), entry[1])
		b.set(item(entry[0], "amount"), entry[2])
	}
	b.click("button", "Add wish")
	b.set(field(input+"/wish"), "soon")
	b.submit()
	b.see(item("2", "amount")+" .fault", "1..max")
	b.click(".repeated:nth-child(2) > button", "Remove")
	b.submit()
	b.see("pre", "18446744073709551614")

	got, err := codec.Encoder{}.Append(nil, <-inputs)
	check(t, err)
	const want = `{"workshop:input":{"customer":"ann","delivery":{"day":3},"item":[{"name":"nail","amount":"9007199254740993"}],"wish":["soon"]}}`
	if strings.TrimSpace(string(got)) != want {
		t.Errorf("the input is %s, want %s", got, want)
	}
}
