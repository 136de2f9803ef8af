package httpguard

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestSites(t *testing.T) {
	var local SiteOptions
	lab := SiteOptions{Lab: true}
	named := SiteOptions{Hosts: []string{"GW.example", "*.lab.example"}, Authenticated: true}
	shared := SiteOptions{Origins: []string{"https://App.example:443/"}}
	for _, tc := range []struct {
		options                  SiteOptions
		host, origin, site, dest string
		allowed                  bool
	}{
		{local, "127.0.0.1:8080", "", "", "", true},
		{local, "[::1]:8080", "http://[::1]:8080", "same-origin", "empty", true},
		{local, "LocalHost.:8080", "", "", "", true},
		{local, "rebound.example:8080", "http://rebound.example:8080", "same-origin", "empty", false},
		{local, "localhost.rebound.example", "", "", "", false},
		{local, "localhost:8080", "http://localhost:3000", "", "", false},
		{local, "localhost:8080", "null", "", "", false},
		{local, "localhost:8080", "", "cross-site", "script", false},
		{local, "localhost:8080", "", "same-site", "iframe", false},
		{local, "localhost:8080", "", "cross-site", "document", true},
		{local, "gateway:8080", "", "", "", false},
		{lab, "gateway:8080", "", "", "", true},
		{lab, "host.docker.internal", "", "", "", true},
		{lab, "rebound.example", "", "", "", false},
		{lab, "gateway:8080", "http://other.example", "", "", false},
		{SiteOptions{Authenticated: true}, "any.example", "", "", "", true},
		{SiteOptions{Hosts: []string{"*"}}, "any.example", "", "", "", true},
		{named, "gw.example", "https://gw.example", "", "", true},
		{named, "a.lab.example", "", "", "", true},
		{named, "evillab.example", "", "", "", false},
		{shared, "localhost", "https://app.example", "cross-site", "empty", true},
		{shared, "localhost", "http://app.example", "cross-site", "empty", false},
	} {
		sites, err := NewSites(tc.options)
		if err != nil {
			t.Fatal(err)
		}
		r := &http.Request{Method: http.MethodGet, Host: tc.host, Header: http.Header{
			"Origin": {tc.origin}, "Sec-Fetch-Site": {tc.site}, "Sec-Fetch-Dest": {tc.dest},
		}}
		w := httptest.NewRecorder()
		_, err = sites.Check(w, r)
		if cors := w.Header().Get("Access-Control-Allow-Origin") != ""; (err == nil) != tc.allowed || cors != (tc.origin == "https://app.example") {
			t.Errorf("%+v: error %v, headers %v", tc, err, w.Header())
		}
	}
}

func TestSitesRefusesOptions(t *testing.T) {
	for _, options := range []SiteOptions{
		{Origins: []string{"*"}}, {Origins: []string{"null"}}, {Origins: []string{"https://a.example/app"}},
		{Hosts: []string{"a.example:8080"}}, {Hosts: []string{""}},
	} {
		if _, err := NewSites(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
