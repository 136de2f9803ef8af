package server

import (
	"context"
	"errors"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/auth"
	"github.com/yanggate/yanggate/internal/httpguard"
)

const protocolRESTCONF = "restconf"

var errAnonymous = errors.New("no credentials")

// login is the context of an HTTP request, with its user.
type login struct {
	context.Context
	user auth.Identity
}

type loginKey struct{}

func (l *login) Value(key any) any {
	if key == (loginKey{}) {
		return l
	}
	return l.Context.Value(key)
}

func httpCaller(r *http.Request) datastore.Caller {
	caller := datastore.Caller{Protocol: protocolRESTCONF}
	if l, ok := r.Context().Value(loginKey{}).(*login); ok {
		caller.User, caller.Groups = l.user.Name, l.user.Groups
	}
	return caller
}

// logIn sets the user of l, or answers the request and returns false.
func (s *Server) logIn(w *httpguard.Exchange, r *http.Request, a *access, l *login) bool {
	var err error
	if l.user, err = s.identify(r, a); err != nil {
		s.refuseLogin(w, r, err)
		return false
	}
	// A stream or an upload outlasts reloads, but not its user's credentials or groups.
	mayExpire := r.TLS != nil && len(r.TLS.PeerCertificates) > 0
	w.Permit = func() error {
		if current := s.access.Load(); current != a || mayExpire {
			if user, err := s.identify(r, current); err != nil || !slices.Equal(user.Groups, l.user.Groups) {
				return auth.ErrRefused
			}
			a = current
		}
		return nil
	}
	return true
}

// identify prefers a password, which was given on purpose, to a certificate.
func (s *Server) identify(r *http.Request, a *access) (auth.Identity, error) {
	if name, password, given := r.BasicAuth(); given {
		from, _ := netip.ParseAddrPort(r.RemoteAddr) // a TCP address always parses
		return s.passwords.Check(r.Context(), a.users, from.Addr(), name, password)
	}
	if r.TLS != nil && len(r.TLS.PeerCertificates) > 0 {
		return a.users.Certificate(r.TLS.PeerCertificates)
	}
	return auth.Identity{}, errAnonymous
}

func (s *Server) refuseLogin(w http.ResponseWriter, r *http.Request, cause error) {
	if !errors.Is(cause, errAnonymous) {
		// Not the name, which is often a password typed into the wrong field.
		s.sparing.Warn("login refused", zap.String("from", r.RemoteAddr), zap.Error(cause))
	}
	if errors.Is(cause, auth.ErrThrottled) {
		w.Header().Set("Retry-After", strconv.Itoa(int(auth.FailureInterval/time.Second)))
		s.restconf.WriteError(w, r, http.StatusTooManyRequests, cause.Error())
		return
	}
	w.Header().Set("WWW-Authenticate", `Basic realm="yanggate", charset="UTF-8"`)
	s.restconf.WriteError(w, r, http.StatusUnauthorized, "log in with a valid name and password, or a client certificate")
}
