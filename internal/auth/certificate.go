package auth

import (
	"crypto/x509"
	"fmt"
	"sync"
	"time"
)

// Certificate returns the user of a client that has proved to hold the key of
// chain[0]. It is cheap enough for every request, so a connection does not outlive
// its certificate or its user. The error wraps [ErrRefused] and is for the log.
func (d *Directory) Certificate(chain []*x509.Certificate) (Identity, error) {
	if len(chain) == 0 || d.clientCA == nil {
		return Identity{}, ErrRefused
	}
	if err := d.verified.verify(chain, d.clientCA); err != nil {
		return Identity{}, fmt.Errorf("%w: %w", ErrRefused, err)
	}
	name := certificateName(chain[0])
	switch account := d.accounts[name]; {
	case account != nil && account.Certificate:
		return account.Identity, nil
	case account == nil && d.unlisted != nil && isName(name):
		return Identity{Name: name, Groups: d.unlisted}, nil
	}
	return Identity{}, fmt.Errorf("%w: no user %q may log in by certificate", ErrRefused, name)
}

func certificateName(certificate *x509.Certificate) string {
	if certificate.Subject.CommonName == "" && len(certificate.DNSNames) > 0 {
		return certificate.DNSNames[0]
	}
	return certificate.Subject.CommonName
}

// verifiedChains remembers until when each certificate is good.
type verifiedChains struct {
	mu    sync.RWMutex
	until map[string]time.Time
}

func (v *verifiedChains) verify(chain []*x509.Certificate, roots *x509.CertPool) error {
	v.mu.RLock()
	until := v.until[string(chain[0].Raw)]
	v.mu.RUnlock()
	if time.Now().Before(until) {
		return nil
	}
	intermediates := x509.NewCertPool()
	for _, certificate := range chain[1:] {
		intermediates.AddCert(certificate)
	}
	paths, err := chain[0].Verify(x509.VerifyOptions{
		Roots: roots, Intermediates: intermediates, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	})
	if err != nil {
		return err
	}
	until = chain[0].NotAfter
	for _, issuer := range paths[0] {
		if issuer.NotAfter.Before(until) {
			until = issuer.NotAfter
		}
	}
	const most = 1 << 14
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.until == nil || len(v.until) == most {
		v.until = map[string]time.Time{}
	}
	v.until[string(chain[0].Raw)] = until
	return nil
}
