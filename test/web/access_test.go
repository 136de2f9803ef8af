package web

import (
	"net/http"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/yanggate/yanggate/server"
)

func TestConsoleHasItsUsersRights(t *testing.T) {
	const password, key = "sesame", "0123456789abcdef"
	t.Setenv("GUEST_KEY", key)
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	check(t, err)
	config := workshopConfig()
	config.Data, config.RecoveryUser = append(config.Data, "testdata/rules.json"), "admin"
	config.Users = []server.User{
		{Name: "admin", PasswordHash: string(hash)},
		{Name: "guest", Groups: []string{"guests"}, PasswordHash: string(hash), PSK: server.Secret{Env: "GUEST_KEY"}},
	}
	config.Devices = []server.Device{{Name: "private", URL: startWorkshop(t).Addresses().CoAP, Yang: config.Yang, Groups: []string{"staff"}}}
	g := start(t, config)
	for _, path := range []string{"/", "/console/main.js", "/console/api/nodes", "/openapi.json"} {
		if status, _, _ := g.do(http.MethodGet, path, ""); status != http.StatusUnauthorized {
			t.Errorf("GET %s without credentials = %d", path, status)
		}
	}
	g.url = strings.Replace(g.url, "://", "://guest:"+password+"@", 1)
	for _, path := range []string{"/console/api/nodes", "/console/api/search", "/console/api/commands", "/openapi.json"} {
		if status, _, _ := g.do(http.MethodGet, path+"?device=private", ""); status != http.StatusNotFound {
			t.Errorf("GET %s for another group's device = %d", path, status)
		}
	}
	if len(g.describe("").doc.Security) != 1 {
		t.Error("the description does not ask for credentials")
	}

	b := newBrowser(t, g.url)
	b.open("/data" + shop)
	b.see("#user", "guest")
	b.see(".member", "1.000000000000000001")
	b.until(element(".member", "serial") + `.children[1].textContent === "–"`)
	b.press("Edit shop")
	b.set(field(shop+"/code"), "NO")
	b.submit()
	b.see(".fault", "")
	g.expectData(shop+"/code", `"AB"`)

	b.open("/wire" + shop + "/code")
	b.see(".command code", "curl -sS -u 'guest' ")
	lines, dump := b.texts(".command code"), withoutSpace(b.texts(".hex")[1])
	if got := withoutSpace(shell(t, lines[3], "PSK_IDENTITY=guest", "PSK="+key)); got != dump {
		t.Errorf("%s prints %s, want %s", lines[3], got, dump)
	}
	b.open("/devices")
	b.see(".note", "None is open to you")
}
