package server

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/auth"
	"github.com/yanggate/yanggate/internal/httpguard"
	"github.com/yanggate/yanggate/internal/secret"
	"github.com/yanggate/yanggate/internal/suggest"
)

// access decides who gets in. A reload replaces it whole.
type access struct {
	users       *auth.Directory // nil without authentication
	certificate *tls.Certificate
	clientCA    *x509.CertPool
	sites       *httpguard.Sites
}

func (s *Server) setUpAccess(context.Context) error {
	a, err := loadAccess(s.config)
	s.access.Store(a)
	return err
}

func loadAccess(c Config) (*access, error) {
	var a access
	var err error
	if a.certificate, err = secret.Certificate(c.TLS.Certificate, c.TLS.Key); err != nil {
		return nil, fmt.Errorf("tls: %w", err)
	}
	if a.clientCA, err = secret.Authorities(c.TLS.ClientCA); err != nil {
		return nil, fmt.Errorf("tls.client-ca: %w", err)
	}
	if a.clientCA != nil && a.certificate == nil {
		return nil, errors.New("tls.client-ca needs tls.certificate and tls.key")
	}
	users, err := loadUsers(c, a.clientCA)
	if err != nil {
		return nil, err
	}
	if c.authenticates() {
		a.users = users
	}
	a.sites, err = httpguard.NewSites(httpguard.SiteOptions{
		Hosts: c.AllowedHosts, Origins: c.CORSOrigins, PublicURL: c.publicURL(),
		Lab: c.Insecure, Authenticated: c.authenticates(),
	})
	return &a, err
}

func loadUsers(c Config, clientCA *x509.CertPool) (*auth.Directory, error) {
	options := auth.Options{ClientCA: clientCA, UnlistedGroup: c.TLS.UnlistedGroup}
	var names []string
	for _, user := range c.Users {
		account, err := user.account()
		if err != nil {
			return nil, fmt.Errorf("user %q: %w", user.Name, err)
		}
		options.Accounts, names = append(options.Accounts, account), append(names, user.Name)
	}
	switch {
	case c.RecoveryUser != "" && !slices.Contains(names, c.RecoveryUser):
		return nil, fmt.Errorf("recovery-user: %q is not among the users%s", c.RecoveryUser, suggest.Choices(c.RecoveryUser, names))
	case clientCA != nil && len(names) == 0 && c.TLS.UnlistedGroup == "":
		return nil, errors.New("tls.client-ca admits nobody; list users with certificate: true, or set tls.unlisted-group")
	}
	return auth.NewDirectory(options)
}

func (u User) account() (auth.Account, error) {
	account := auth.Account{Identity: auth.Identity{Name: u.Name, Groups: u.Groups}, Certificate: u.Certificate}
	var err error
	if account.PSK, err = u.PSK.read(); err != nil {
		return account, fmt.Errorf("psk: %w", err)
	}
	if account.PasswordHash, err = u.PasswordHashFrom.read(); err != nil {
		return account, fmt.Errorf("password-hash-from: %w", err)
	}
	if u.PasswordHash != "" {
		if account.PasswordHash != nil {
			return account, errors.New("give either password-hash or password-hash-from")
		}
		account.PasswordHash = []byte(u.PasswordHash)
	}
	return account, nil
}

func (s Secret) read() ([]byte, error) { return secret.Source(s).Read() }
