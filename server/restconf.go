package server

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/yanggate/yanggate/restconf"
)

func (s *Server) setUpRESTCONF(context.Context) error {
	if text := s.config.publicURL(); text != "" {
		u, err := url.Parse(text)
		if err != nil || u.Host == "" || text != "http://"+u.Host && text != "https://"+u.Host {
			return errors.New("public-url: want a scheme and a host and nothing more, such as https://gw.example.net:8443")
		}
	}
	s.restconf = restconf.New(s.store, s.restconfOptions())
	return nil
}

func (c Config) publicURL() string { return strings.TrimSuffix(c.PublicURL, "/") }

func (s *Server) restconfOptions() restconf.Options {
	return restconf.Options{
		PublicURL: s.config.publicURL(), Caller: httpCaller, Lenient: s.config.Lenient, Logger: s.sparing,
		MaxBody: int64(s.limits.Body), MaxDepth: s.limits.Nesting, MaxXPathWork: s.limits.XPathWork,
		Subscriptions: restconf.SubscriptionLimits{
			Max: s.limits.Subscriptions, MaxPerUser: s.limits.SubscriptionsPerUser,
			MinPeriod: s.limits.SubscriptionPeriod, ClaimTimeout: s.limits.SubscriptionClaim,
		},
	}
}
