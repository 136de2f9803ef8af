package server

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/testpki"
)

func TestReloadEndsTheSessionsOfARemovedUser(t *testing.T) {
	ca := testpki.NewAuthority(t)
	c := securedConfig(t, ca)
	s := start(t, c)
	device := newBrowser(t, s, ca, nil).as("mine", password)
	stream, protocol := device.subscribe()
	session := dial(t, s.Addresses().CoAP, coapnet.ClientOptions{PSKIdentity: "mine", PSK: []byte(key)})
	get := &coapnet.Request{Method: codes.GET, Path: []string{"c"}}
	if reply, err := session.Do(t.Context(), get); err != nil || !reply.Success() || protocol != "HTTP/2.0" {
		t.Fatalf("before the reload: %v, %v, and a stream over %s", reply.Code, err, protocol)
	}

	c.Users = c.Users[:1]
	if err := s.Reload(c); err != nil {
		t.Fatal(err)
	}
	if err := s.Notify(t.Context(), "/fleet:devices/device[name='mine']/tampered", "{}"); err != nil {
		t.Fatal(err)
	}
	if rest, _ := io.ReadAll(stream); strings.Contains(string(rest), "tampered") {
		t.Errorf("the stream went on with %q", rest)
	}
	device.expect(http.StatusUnauthorized, "", "GET", mine, "")
	if reply, err := session.Do(t.Context(), get); err == nil && reply.Success() {
		t.Error("the DTLS session still works")
	}
}

func TestReloadIsAllOrNothing(t *testing.T) {
	ca, nextCA := testpki.NewAuthority(t), testpki.NewAuthority(t)
	core, logs := observer.New(zap.WarnLevel)
	c := securedConfig(t, ca)
	c.Logger = zap.New(core)
	s := start(t, c)

	renewed := securedConfig(t, nextCA)
	broken, open := renewed, fleetConfig()
	broken.Users = append(slices.Clone(renewed.Users), User{Name: "new", PSK: Secret{File: "testdata/absent"}})
	for _, bad := range []Config{broken, open} {
		if s.Reload(bad) == nil {
			t.Error("a bad configuration was taken")
		}
		newBrowser(t, s, ca, ca.Issue(t, "mine")).expect(http.StatusOK, "own-note", "GET", mine, "")
	}

	connected := newBrowser(t, s, ca, ca.Issue(t, "mine"))
	connected.expect(http.StatusOK, "", "GET", mine, "")
	renewed.Lenient = true
	if err := s.Reload(renewed); err != nil {
		t.Fatal(err)
	}
	newBrowser(t, s, nextCA, nextCA.Issue(t, "mine")).expect(http.StatusOK, "own-note", "GET", mine, "")
	connected.expect(http.StatusUnauthorized, "", "GET", mine, "")
	if logs.FilterField(zap.Strings("keys", []string{"lenient"})).Len() != 1 {
		t.Errorf("no warning that lenient needs a restart in %v", logs.All())
	}
}

func TestReloadStopsTheUploadOfARemovedUser(t *testing.T) {
	ca := testpki.NewAuthority(t)
	c := securedConfig(t, ca)
	s := start(t, c)
	body, sender := io.Pipe()
	request := httptest.NewRequestWithContext(t.Context(), "PUT", "/restconf/data", body)
	request.Header.Set("Content-Type", "application/yang-data+json")
	request.SetBasicAuth("admin", password)
	var upload sync.WaitGroup
	upload.Go(func() {
		s.handleHTTP(httptest.NewRecorder(), request)
		body.Close()
	})
	must(io.WriteString(sender, "{"))
	c.Users = c.Users[1:]
	if err := s.Reload(c); err != nil {
		t.Error(err)
	}
	_, _ = io.WriteString(sender, "}")
	sender.Close()
	upload.Wait()
	if commits := s.Store().Stats().Commits; commits != 0 {
		t.Errorf("a removed user made %d commits", commits)
	}
}
