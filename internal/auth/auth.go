// Package auth turns passwords, pre-shared keys and certificates into users.
// It knows no protocol and no access rule.
package auth

import (
	"bytes"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"
)

// minKeyBytes keeps a pre-shared key out of reach of whoever records a handshake
// and guesses offline (RFC 4279, Section 7.2).
const minKeyBytes = 16

// ErrRefused is all that a caller learns about credentials that do not hold.
var ErrRefused = errors.New("the credentials are not valid")

// Identity is an authenticated user.
type Identity struct {
	Name   string
	Groups []string
}

// Account is a user and the ways in which they may prove it.
type Account struct {
	Identity
	PasswordHash []byte // bcrypt
	PSK          []byte // the name is its identity
	Certificate  bool   // one from the client CA with this name
}

// Options says who the users are.
type Options struct {
	Accounts []Account
	ClientCA *x509.CertPool
	// UnlistedGroup, if set, admits any other name that the client CA vouches
	// for, as a member of this group.
	UnlistedGroup string
}

// Directory is a fixed set of users. Its methods are safe for concurrent use.
type Directory struct {
	accounts map[string]*Account
	hashes   [][]byte
	hasKeys  bool
	clientCA *x509.CertPool
	unlisted []string // their groups; nil if they are refused
	verified verifiedChains
}

// NewDirectory checks the accounts. Its errors never quote a hash or a key.
func NewDirectory(options Options) (*Directory, error) {
	d := &Directory{accounts: map[string]*Account{}, clientCA: options.ClientCA}
	if options.UnlistedGroup != "" {
		if d.unlisted = []string{options.UnlistedGroup}; d.clientCA == nil {
			return nil, errors.New("tls.unlisted-group needs tls.client-ca")
		}
	}
	for _, account := range options.Accounts {
		if err := d.check(account); err != nil {
			return nil, fmt.Errorf("user %q: %w", account.Name, err)
		}
		d.accounts[account.Name] = &account
		d.hasKeys = d.hasKeys || account.PSK != nil
		if account.PasswordHash != nil {
			d.hashes = append(d.hashes, account.PasswordHash)
		}
	}
	return d, nil
}

func (d *Directory) check(a Account) error {
	switch {
	case !isName(a.Name):
		return errors.New("a name must be text without control characters, and not empty")
	case d.accounts[a.Name] != nil:
		return errors.New("the name is listed twice")
	case a.PasswordHash == nil && a.PSK == nil && !a.Certificate:
		return errors.New("there is no way to log in; give password-hash, psk or certificate")
	case a.PSK != nil && len(a.PSK) < minKeyBytes:
		return fmt.Errorf("a pre-shared key needs at least %d bytes; make one with: openssl rand -hex 16", minKeyBytes)
	case a.Certificate && d.clientCA == nil:
		return errors.New("certificate needs tls.client-ca")
	case a.PasswordHash == nil:
		return nil
	case strings.Contains(a.Name, ":"): // RFC 7617, Section 2
		return errors.New("a name with a colon cannot log in by password")
	}
	if _, err := bcrypt.Cost(a.PasswordHash); err != nil || len(a.PasswordHash) != bcryptHashBytes {
		return errors.New("the password hash is not a bcrypt hash; make one with: gateway hash-password")
	}
	return nil
}

func isName(name string) bool {
	return name != "" && utf8.ValidString(name) && !strings.ContainsFunc(name, unicode.IsControl)
}

// HasKeys reports whether any user has a pre-shared key.
func (d *Directory) HasKeys() bool { return d.hasKeys }

// Key returns the pre-shared key of a user, or nil.
func (d *Directory) Key(name string) []byte {
	key, _ := d.proofs(name)
	return key
}

// Session returns the user of a session whose handshake proved a key or a
// certificate for name, as far as the directory still admits them.
func (d *Directory) Session(name string) (Identity, error) {
	switch account := d.accounts[name]; {
	case account != nil && (account.PSK != nil || account.Certificate):
		return account.Identity, nil
	case account == nil && d.unlisted != nil && isName(name):
		return Identity{Name: name, Groups: d.unlisted}, nil
	}
	return Identity{}, ErrRefused
}

// Revokes reports whether a session that old admitted under name might not be
// admitted by d, or would have other groups. A session does not say how it was proved,
// so a change to any of the ways counts.
func (d *Directory) Revokes(old *Directory, name string) bool {
	was, _ := old.Session(name)
	is, err := d.Session(name)
	if err != nil || !slices.Equal(was.Groups, is.Groups) {
		return true
	}
	keyBefore, certifiedBefore := old.proofs(name)
	key, certified := d.proofs(name)
	return keyBefore != nil && !bytes.Equal(keyBefore, key) ||
		certifiedBefore && (!certified || !d.clientCA.Equal(old.clientCA))
}

func (d *Directory) proofs(name string) (key []byte, certificate bool) {
	if account := d.accounts[name]; account != nil {
		return account.PSK, account.Certificate
	}
	return nil, d.unlisted != nil
}
