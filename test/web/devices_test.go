package web

import (
	"net"
	"testing"
	"time"

	"github.com/yanggate/yanggate/server"
)

// startWithDevices returns the demo, and the workshop that is its device "bench".
// Its device "unplugged" never answers.
func startWithDevices(t *testing.T) (front, bench gateway) {
	t.Helper()
	bench = startWorkshop(t)
	silent, err := net.ListenPacket("udp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { silent.Close() })
	yang := workshopConfig().Yang
	return start(t, server.Config{Demo: true, Devices: []server.Device{
		{Name: "bench", URL: bench.Addresses().CoAP, Yang: yang},
		{Name: "unplugged", URL: "coap://" + silent.LocalAddr().String(), Yang: yang, Timeout: 100 * time.Millisecond},
	}}), bench
}

func TestDevices(t *testing.T) {
	front, bench := startWithDevices(t)
	b := newBrowser(t, front.url)
	b.open("/devices")
	b.see(".device", "not asked yet")
	b.press("Check unplugged")
	b.see(".device:last-child .tag", "failed")
	b.press("Check bench")
	b.see(".device .tag", "answered")

	b.click(".device a", "bench")
	b.see(".member .value", markup)
	b.see(".tree .row", "shelf")
	b.gone(".tree .row", "sample-interval")
	b.press("Edit shop")
	b.set(field(shop+"/serial"), "18446744073709551613")
	b.set(field(shop+"/code"), "")
	b.save()
	bench.expectData(shop+"/serial", `"18446744073709551613"`)
	bench.expectData(shop+"/code", "")

	b.see(".member .value", "18446744073709551613")
	b.press("Create alarm")
	b.set(field(shop+"/alarm/low"), "5")
	b.set(field(shop+"/alarm/high"), "4")
	b.submit()
	b.see(field(shop+"/alarm/high")+" .fault", "High must be above low.") // the device's own refusal
	b.click("dialog button", "Cancel")

	b.click("#views a", "Events")
	b.see(".tag", "live")
	// The gateway starts to observe the device in its own time.
	for len(b.texts(".events li")) == 0 {
		check(t, bench.Notify(t.Context(), "/workshop:shouted", `{"words": "from afar"}`))
		time.Sleep(50 * time.Millisecond)
	}
	b.see(".events li", "from afar")

	b.open("/devices/unplugged/")
	b.see(".problem", "unplugged")
}
