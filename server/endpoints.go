package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"

	"go.uber.org/zap"
)

// endpoint is a listener that has yet to be opened.
type endpoint struct {
	key     string       // in the configuration
	scheme  string       // of its URL
	address *net.TCPAddr // nil if it is off
	secure  bool         // with TLS or DTLS
}

type endpoints struct{ http, coap, coapTCP endpoint }

// setUpEndpoints decides what listens where. With authentication CoAP is always
// secured, because it has no other way to name a user.
func (s *Server) setUpEndpoints(context.Context) error {
	c := s.config
	authenticated, certified := c.authenticates(), c.TLS.ClientCA != ""
	coap, coapTCP := cmp.Or(c.CoAP, "127.0.0.1:5683"), cmp.Or(c.CoAPTCP, Off)
	switch {
	case !authenticated:
	case coapTCP != Off && !certified:
		return errors.New("coap-tcp: with users, CoAP over TCP needs client certificates; set tls.client-ca, or turn it off")
	case certified || s.access.Load().users.HasKeys():
		coap = cmp.Or(c.CoAP, "127.0.0.1:5684")
	case c.CoAP == "" || c.CoAP == Off:
		coap = Off
		s.log.Info("CoAP is off; it needs a user with a psk, or tls.client-ca")
	default:
		return errors.New("coap: with users, CoAP needs DTLS; give a user a psk, set tls.client-ca, or turn it off")
	}
	e := endpoints{
		http:    endpoint{key: "http", scheme: "http", secure: c.TLS.Certificate != ""},
		coap:    endpoint{key: "coap", scheme: "coap", secure: authenticated},
		coapTCP: endpoint{key: "coap-tcp", scheme: "coap+tcp", secure: authenticated},
	}
	err := errors.Join(
		s.resolve(&e.http, cmp.Or(c.HTTP, DefaultHTTP)), s.resolve(&e.coap, coap), s.resolve(&e.coapTCP, coapTCP))
	s.endpoints = e
	return err
}

// resolve looks a name up once, so that the address that is judged is the one that is bound.
func (s *Server) resolve(e *endpoint, address string) (err error) {
	if address == Off {
		return nil
	}
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" || strings.Contains(address, "/") {
		return fmt.Errorf("%s: %q is not HOST:PORT or off; write it like 127.0.0.1:8080, [::1]:8080 or :8080", e.key, address)
	}
	if e.address, err = net.ResolveTCPAddr("tcp", address); err != nil {
		return fmt.Errorf("%s: %w", e.key, err)
	}
	var lacks []string
	if !e.secure && e.key == "http" {
		lacks = append(lacks, "tls.certificate and tls.key")
	}
	if !s.config.authenticates() {
		lacks = append(lacks, "users")
	}
	switch {
	case e.address.IP.IsLoopback() || len(lacks) == 0:
	case s.config.Insecure:
		s.log.Warn("insecure: listening beyond loopback without protection", zap.String(e.key, address), zap.Strings("lacks", lacks))
	default:
		return fmt.Errorf("%s: refusing to listen on %s, beyond loopback, without encryption and authentication. "+
			"Set %s in the configuration file (see docs/security.md), or use 127.0.0.1, or pass --insecure on a network that you trust",
			e.key, address, strings.Join(lacks, ", and "))
	}
	return nil
}

func (e endpoint) url(bound net.Addr) string {
	scheme := e.scheme
	if e.secure {
		scheme = strings.NewReplacer("http", "https", "coap", "coaps").Replace(scheme)
	}
	return (&url.URL{Scheme: scheme, Host: bound.String()}).String()
}

// network keeps 0.0.0.0 from meaning IPv6 too.
func (e endpoint) network(transport string) string {
	if e.address.IP.To4() != nil {
		return transport + "4"
	}
	return transport
}

func (e endpoint) listenTCP() (*net.TCPListener, error) {
	if e.address == nil {
		return nil, nil
	}
	listener, err := net.ListenTCP(e.network("tcp"), e.address)
	return listener, e.explain(err)
}

func (e endpoint) listenUDP() (*net.UDPConn, error) {
	if e.address == nil {
		return nil, nil
	}
	socket, err := net.ListenUDP(e.network("udp"), (*net.UDPAddr)(e.address))
	return socket, e.explain(err)
}

func (e endpoint) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; choose another address with --%s, where port 0 picks a free one", err, e.key)
}

// sockets are nil where an endpoint is off.
type sockets struct {
	http, coapTCP *net.TCPListener
	coap          *net.UDPConn
}

func (e endpoints) bind() (sockets, error) {
	var bound sockets
	var failures [3]error
	bound.http, failures[0] = e.http.listenTCP()
	bound.coap, failures[1] = e.coap.listenUDP()
	bound.coapTCP, failures[2] = e.coapTCP.listenTCP()
	err := errors.Join(failures[:]...)
	if err != nil {
		bound.http.Close() // a nil listener may be closed, but not a nil socket
		bound.coapTCP.Close()
		if bound.coap != nil {
			bound.coap.Close()
		}
	}
	return bound, err
}
