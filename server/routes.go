package server

import (
	"context"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/profiling"
)

// monitoringGroup may read metrics and profiles, which no access rule covers.
const monitoringGroup = "monitoring"

// routes picks a handler by a path's first segment. Handlers get the path as it
// was sent: a router that cleans it would change list keys.
type routes struct {
	bySegment map[string]http.Handler
	otherwise http.Handler
}

func (r routes) match(path string) http.Handler {
	segment, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	if handler := r.bySegment[segment]; handler != nil {
		return handler
	}
	return r.otherwise
}

// setUpRoutes lists what is served behind authentication.
func (s *Server) setUpRoutes(context.Context) error {
	s.routes = routes{otherwise: s.restconf, bySegment: map[string]http.Handler{
		"devices": s.devices,
		"metrics": s.forMonitoring(s.page("/metrics", s.metrics.Handler())),
	}}
	if s.config.Pprof {
		s.routes.bySegment["debug"] = s.forMonitoring(profiling.Handler())
	}
	return s.addConsoleRoutes()
}

// page serves one path, for reading only.
func (s *Server) page(path string, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != path {
			s.routes.otherwise.ServeHTTP(w, r)
		} else if s.requireRead(w, r) {
			handler.ServeHTTP(w, r)
		}
	})
}

func (s *Server) requireRead(w http.ResponseWriter, r *http.Request) bool {
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		return true
	}
	w.Header().Set("Allow", "GET, HEAD")
	s.restconf.WriteError(w, r, http.StatusMethodNotAllowed, "this can only be read")
	return false
}

func (s *Server) forMonitoring(handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller := httpCaller(r)
		if s.config.authenticates() && caller.User != s.config.RecoveryUser && !slices.Contains(caller.Groups, monitoringGroup) {
			s.restconf.WriteError(w, r, http.StatusForbidden, "this is for users in the group "+monitoringGroup)
			return
		}
		handler.ServeHTTP(w, r)
	})
}

// serveProbe answers anybody, so the reason for not being ready goes to the log.
func (s *Server) serveProbe(w http.ResponseWriter, r *http.Request) {
	if !s.requireRead(w, r) {
		return
	}
	w.Header().Set("Cache-Control", "no-store")
	if r.URL.Path == "/readyz" {
		ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
		defer cancel()
		if err := s.store.Ready(ctx); err != nil {
			s.sparing.Warn("not ready", zap.Error(err))
			// The cause may name modules and keys, and anybody may ask, so it goes to the log only.
			reason := "the datastore takes no writes"
			if len(s.config.Etcd) > 0 {
				reason = "etcd has no quorum, cannot be reached or does not fit this gateway"
			} else if s.config.DataDir != "" {
				reason = "the disk takes no writes"
			}
			http.Error(w, "not ready: "+reason, http.StatusServiceUnavailable)
			return
		}
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "ok\n")
}
