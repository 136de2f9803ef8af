// Package server runs the gateway: one datastore behind RESTCONF and CORECONF.
//
// It is the entry point for embedding. [New] loads a model and its data,
// [Server.Handle] and [Server.Provide] attach the program's own code, and
// [Server.Run] serves. The package installs no signal handler and changes no
// global state, so a process can hold several servers.
package server

import (
	"context"
	"os"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/auth"
	"github.com/yanggate/yanggate/internal/device"
	"github.com/yanggate/yanggate/internal/logging"
	"github.com/yanggate/yanggate/internal/metrics"
	"github.com/yanggate/yanggate/restconf"
)

// Server is a gateway. Its methods are safe for concurrent use.
type Server struct {
	config    Config // as at the start; what a reload changes is in access
	limits    Limits
	endpoints endpoints
	log       *zap.Logger
	sparing   *zap.Logger // for what strangers can cause
	metrics   *metrics.Registry

	access    atomic.Pointer[access]
	passwords *auth.Passwords

	store    *datastore.Store
	restconf *restconf.Handler
	coap     *coap.Server
	devices  *device.Registry
	routes   routes

	life lifecycle
	// reloading keeps two reloads from mixing their parts.
	reloading sync.Mutex
}

// New loads what config names and opens the datastore. Nothing listens before
// [Server.Start] or [Server.Run]. The caller must close the server.
func New(ctx context.Context, config Config) (*Server, error) {
	s := &Server{
		config: config, limits: config.Limits.withDefaults(), log: config.Logger,
		metrics: metrics.New(), passwords: auth.NewPasswords(), life: lifecycle{ended: make(chan struct{})},
	}
	if s.log == nil {
		var err error
		if s.log, err = logging.New(os.Stderr, config.LogLevel, config.LogFormat); err != nil {
			return nil, err
		}
	}
	s.sparing = logging.Sparing(s.log)
	for _, step := range []func(context.Context) error{
		s.setUpAccess, s.setUpEndpoints, s.setUpStore, s.setUpDemo, s.setUpOperations,
		s.setUpCoAP, s.setUpRESTCONF, s.setUpDevices, s.setUpRoutes,
	} {
		if err := step(ctx); err != nil {
			s.life.release()
			return nil, err
		}
	}
	return s, nil
}

// Store returns the datastore, for transactions, guards and followers.
func (s *Server) Store() *datastore.Store { return s.store }
