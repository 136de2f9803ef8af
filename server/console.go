package server

import (
	"cmp"
	"net/http"

	"github.com/yanggate/yanggate/internal/console"
	"github.com/yanggate/yanggate/internal/openapi"
)

// addConsoleRoutes serves the console and the OpenAPI description.
func (s *Server) addConsoleRoutes() error {
	pages, err := console.New(console.Options{Site: s.consoleSite, WriteError: s.restconf.WriteError})
	if err != nil {
		return err
	}
	s.routes.bySegment[""] = s.page("/", pages)
	s.routes.bySegment["console"] = pages
	s.routes.bySegment["openapi.json"] = s.page("/openapi.json", &openapi.Handler{Site: s.describedSite, WriteError: s.restconf.WriteError})
	return nil
}

func (s *Server) consoleSite(r *http.Request, device string) (console.Site, bool) {
	caller := httpCaller(r)
	if device != "" {
		model, config, found := s.devices.Lookup(caller, device)
		return console.Site{
			Model: model, User: caller.User, Prefix: "/devices/" + device, CoAP: config.URL,
			CoAPCertificate: config.Client.PSKIdentity == "", IdentifiersFormat: config.Client.Formats.Identifiers,
		}, found
	}
	addresses := s.Addresses()
	return console.Site{
		Model: s.store.Model(), User: caller.User, CoAP: cmp.Or(addresses.CoAP, addresses.CoAPTCP),
		CoAPCertificate:   addresses.CoAP == "" || s.config.TLS.ClientCA != "" && !s.hasKey(caller.User),
		IdentifiersFormat: uint16(s.config.CoAPOptions.IdentifiersFormat),
	}, true
}

func (s *Server) hasKey(user string) bool { return s.access.Load().users.Key(user) != nil }

func (s *Server) describedSite(r *http.Request, device string) (openapi.Site, bool) {
	site, found := s.consoleSite(r, device)
	return openapi.Site{Model: site.Model, Prefix: site.Prefix, Authenticated: s.config.authenticates()}, found
}
