// Package httpguard keeps other sites' web pages, slow clients and floods of
// connections away from an HTTP server.
package httpguard

import (
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// Sites says under which names the server may be addressed, and from which pages.
type Sites struct {
	hosts   []string // nil allows any; ".name" stands for all names below it
	lab     bool
	origins []string
	public  string // the server's own origin behind a proxy
}

// SiteOptions configures [Sites].
type SiteOptions struct {
	// Hosts are names beside addresses and localhost. "*.name" and "*" are patterns.
	Hosts []string
	// Origins may use the server from a browser, as may its own pages.
	Origins []string
	// PublicURL, if set, is a scheme and a host under which a proxy presents the server.
	PublicURL string
	// Lab also allows the names that public DNS cannot hand out.
	Lab bool
	// Authenticated allows any name unless Hosts is given: a page that rebinds its
	// own name to this server brings no credentials for it.
	Authenticated bool
}

// NewSites checks the options.
func NewSites(options SiteOptions) (*Sites, error) {
	s := &Sites{lab: options.Lab, hosts: []string{"localhost", ".localhost"}}
	if options.Lab {
		s.hosts = append(s.hosts, ".local", ".internal", ".home.arpa")
	}
	for _, host := range options.Hosts {
		name := strings.TrimPrefix(host, "*.")
		if _, err := netip.ParseAddr(host); err != nil && host != "*" && (name == "" || strings.ContainsAny(name, "*:/ ")) {
			return nil, fmt.Errorf("allowed-hosts: %q is not a name without scheme and port, such as gateway.example.net or *.example.net", host)
		}
		s.hosts = append(s.hosts, hostName(strings.TrimPrefix(host, "*")))
	}
	if scheme, host, found := strings.Cut(strings.ToLower(options.PublicURL), "://"); found {
		s.hosts, s.public = append(s.hosts, hostName(host)), withoutDefaultPort(scheme, scheme+"://"+host)
	}
	if slices.Contains(options.Hosts, "*") || options.Authenticated && len(options.Hosts) == 0 {
		s.hosts = nil
	}
	for _, text := range options.Origins {
		u, err := url.Parse(strings.ToLower(strings.TrimSuffix(text, "/")))
		if err != nil || u.Host == "" || u.String() != u.Scheme+"://"+u.Host || strings.Contains(text, "*") {
			return nil, fmt.Errorf("cors-origins: %q is not one origin, such as https://app.example.net:8443", text)
		}
		s.origins = append(s.origins, withoutDefaultPort(u.Scheme, u.String()))
	}
	return s, nil
}

func withoutDefaultPort(scheme, address string) string {
	if scheme == "https" {
		return strings.TrimSuffix(address, ":443")
	}
	return strings.TrimSuffix(address, ":80")
}

func hostName(authority string) string {
	return strings.ToLower(strings.TrimSuffix((&url.URL{Host: authority}).Hostname(), "."))
}

// Check returns why a request is forbidden, or nil. For a page that is allowed it
// sets the CORS headers, and it answers that page's preflight itself.
func (s *Sites) Check(w http.ResponseWriter, r *http.Request) (answered bool, err error) {
	if name := hostName(r.Host); !s.allowsHost(name) {
		return false, fmt.Errorf("the gateway does not answer to the name %q; use its address, or add the name to allowed-hosts", name)
	}
	if len(s.origins) > 0 {
		w.Header().Add("Vary", "Origin")
	}
	switch origin := r.Header.Get("Origin"); {
	case slices.Contains(s.origins, origin):
		return allowOrigin(w, r, origin), nil
	case origin != "" && origin != s.public && !isOwnOrigin(origin, r):
		return false, fmt.Errorf("pages from %q may not use the gateway; add that origin to cors-origins", origin)
	case origin == "" && isEmbedded(r):
		return false, fmt.Errorf("pages from other sites may link to the gateway, but not embed it")
	}
	return false, nil
}

func (s *Sites) allowsHost(name string) bool {
	if s.hosts == nil || name == "" || s.lab && !strings.Contains(name, ".") {
		return true
	}
	for _, host := range s.hosts {
		if name == host || strings.HasPrefix(host, ".") && strings.HasSuffix(name, host) {
			return true
		}
	}
	_, err := netip.ParseAddr(name)
	return err == nil
}

// isOwnOrigin takes an https page on a plain listener, which a proxy may front.
func isOwnOrigin(origin string, r *http.Request) bool {
	scheme, host, _ := strings.Cut(origin, "://")
	return (scheme == "https" || scheme == "http" && r.TLS == nil) && strings.EqualFold(host, withoutDefaultPort(scheme, r.Host))
}

// isEmbedded finds another site's images, scripts and frames, which send no Origin.
func isEmbedded(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	return (site == "cross-site" || site == "same-site") &&
		(r.Method != http.MethodGet || r.Header.Get("Sec-Fetch-Dest") != "document")
}

func allowOrigin(w http.ResponseWriter, r *http.Request, origin string) (answered bool) {
	header := w.Header()
	header.Set("Access-Control-Allow-Origin", origin)
	header.Set("Access-Control-Allow-Credentials", "true")
	if r.Method != http.MethodOptions || r.Header.Get("Access-Control-Request-Method") == "" {
		header.Set("Access-Control-Expose-Headers", "Accept-Patch, Allow, ETag, Link, Location, Retry-After")
		return false
	}
	header.Set("Access-Control-Allow-Methods", "GET, HEAD, OPTIONS, POST, PUT, PATCH, DELETE")
	header.Set("Access-Control-Allow-Headers", "Accept, Authorization, Cache-Control, Content-Encoding, Content-Type, "+
		"If-Match, If-Modified-Since, If-None-Match, If-Unmodified-Since, Last-Event-ID")
	header.Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
	return true
}
