package server

import (
	"net/http"
	"testing"

	"github.com/yanggate/yanggate/internal/testpki"
)

func TestDevicesAreServedToTheirGroupsAndReloaded(t *testing.T) {
	ca := testpki.NewAuthority(t)
	c := securedConfig(t, ca)
	remote := Device{
		Name: "far", URL: start(t, c).Addresses().CoAP, Yang: c.Yang, Groups: []string{"devices"},
		PSKIdentity: "mine", PSK: Secret{Env: "FLEET_KEY"},
	}
	s := start(t, c)
	nobody := newBrowser(t, s, ca, nil)
	member := nobody.as("mine", password)
	member.expect(http.StatusNotFound, "", "GET", "/devices/far"+mine, "")

	c.Devices = []Device{remote}
	if err := s.Reload(c); err != nil {
		t.Fatal(err)
	}
	member.expect(http.StatusOK, "own-note", "GET", "/devices/far"+mine, "")
	nobody.expect(http.StatusUnauthorized, "", "GET", "/devices/far"+mine, "")
	if status, reply := nobody.as("admin", password).do("GET", "/devices/far"+mine, ""); status/100 != 4 {
		t.Errorf("a user outside the device's groups got %d %s", status, reply)
	}

	c.Devices, c.Users = []Device{remote, remote}, c.Users[:1]
	if s.Reload(c) == nil {
		t.Error("two devices with one name were taken")
	}
	member.expect(http.StatusOK, "own-note", "GET", "/devices/far"+mine, "")
}
