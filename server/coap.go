package server

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"math"
	"net"
	"time"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
)

const protocolCORECONF = "coreconf"

func (s *Server) setUpCoAP(context.Context) error {
	tuning := s.config.CoAPOptions
	formats, err := coapFormats(tuning.IdentifiersFormat, tuning.InstancesFormat)
	if err != nil {
		return fmt.Errorf("coap-options: %w", err)
	}
	s.coap, err = coap.NewServer(s.store, coap.Options{
		Formats: formats, Lenient: s.config.Lenient, MaxDepth: s.limits.Nesting, NoEcho: tuning.NoEcho, Logger: s.sparing,
		Limits: coap.Limits{
			Body: s.limits.Body, Peers: s.limits.Peers, Sessions: s.limits.Sessions,
			Handshakes: s.limits.Handshakes, Observers: s.limits.Subscribers,
		},
		Timing: coap.Timing{
			AckTimeout: tuning.AckTimeout, MaxRetransmit: tuning.MaxRetransmit,
			Handshake: s.limits.SlowClient, Stream: s.limits.SlowClient,
		},
		Caller: s.coapCaller,
		Served: func(_, method, code string, took time.Duration) { s.metrics.CoAP(method, code, took) },
	})
	if err != nil {
		return err
	}
	s.life.drains = append(s.life.drains, s.coap.Shutdown)
	s.exposeCoAPMetrics()
	return nil
}

func coapFormats(identifiers, instances int) (coap.Formats, error) {
	if max(identifiers, instances) > math.MaxUint16 {
		return coap.Formats{}, errors.New("a content format is at most 65535")
	}
	return coap.Formats{Identifiers: uint16(identifiers), Instances: uint16(instances)}, nil
}

func (s *Server) coapCaller(peer coap.Peer) (datastore.Caller, error) {
	users := s.access.Load().users
	if users == nil {
		return datastore.Caller{Protocol: protocolCORECONF}, nil
	}
	user, err := users.Session(peer.User)
	return datastore.Caller{User: user.Name, Groups: user.Groups, Protocol: protocolCORECONF}, err
}

// certificateCredentials is empty without a client CA.
func (s *Server) certificateCredentials() coap.Credentials {
	if s.access.Load().clientCA == nil {
		return coap.Credentials{}
	}
	return coap.Credentials{
		Certificate: func() *tls.Certificate { return s.access.Load().certificate },
		ClientCAs:   func() *x509.CertPool { return s.access.Load().clientCA },
		User: func(chain []*x509.Certificate) (string, error) {
			user, err := s.access.Load().users.Certificate(chain)
			return user.Name, err
		},
	}
}

func (s *Server) serveCoAP(socket *net.UDPConn) (url string) {
	if socket == nil {
		return ""
	}
	url = s.endpoints.coap.url(socket.LocalAddr())
	s.life.serve(url, func() error {
		if !s.endpoints.coap.secure {
			return s.coap.ServeUDP(socket)
		}
		credentials := s.certificateCredentials()
		credentials.PSK = func(identity string) ([]byte, bool) {
			key := s.access.Load().users.Key(identity)
			return key, key != nil
		}
		return s.coap.ServeDTLS(socket, credentials)
	})
	return url
}

func (s *Server) serveCoAPTCP(listener *net.TCPListener) (url string) {
	if listener == nil {
		return ""
	}
	url = s.endpoints.coapTCP.url(listener.Addr())
	s.life.serve(url, func() error {
		if !s.endpoints.coapTCP.secure {
			return s.coap.ServeTCP(listener)
		}
		return s.coap.ServeTLS(listener, s.certificateCredentials())
	})
	return url
}
