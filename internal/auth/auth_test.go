package auth

import (
	"crypto/x509"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/internal/testpki"
)

const someKey = "0123456789abcdef"

func newDirectory(t *testing.T, options Options) *Directory {
	t.Helper()
	d, err := NewDirectory(options)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func withKey(name, key string, groups ...string) Account {
	return Account{Identity: Identity{Name: name, Groups: groups}, PSK: []byte(key)}
}

func TestDirectoryRefuses(t *testing.T) {
	ann := Identity{Name: "ann"}
	for want, accounts := range map[string][]Account{
		"twice":              {withKey("ann", someKey), withKey("ann", someKey)},
		"at least 16 bytes":  {withKey("ann", "sesame")},
		"control characters": {withKey("a\nb", someKey)},
		"no way to log in":   {{Identity: ann}},
		"not a bcrypt hash":  {{Identity: ann, PasswordHash: []byte("sesame")}},
		"client-ca":          {{Identity: ann, Certificate: true}},
		"colon":              {{Identity: Identity{Name: "a:b"}, PasswordHash: []byte("sesame")}},
	} {
		_, err := NewDirectory(Options{Accounts: accounts})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("error = %v, want %q and no secret", err, want)
		}
	}
}

func TestCertificate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ca := testpki.NewAuthority(t)
		chain := func(issuer *testpki.Certificate, name string) []*x509.Certificate {
			return []*x509.Certificate{issuer.Issue(t, name).Leaf}
		}
		options := Options{ClientCA: ca.Pool(), Accounts: []Account{
			{Identity: Identity{Name: "ann"}, Certificate: true}, withKey("admin", someKey),
		}}
		listed := newDirectory(t, options)
		options.UnlistedGroup = "fleet"
		fleet, ann := newDirectory(t, options), chain(ca, "ann")
		if user, err := listed.Certificate(ann); err != nil || user.Name != "ann" {
			t.Errorf("ann: %v, %v", user, err)
		}
		if user, err := fleet.Certificate(chain(ca, "n7")); err != nil || !slices.Equal(user.Groups, []string{"fleet"}) {
			t.Errorf("unlisted: %v, %v", user, err)
		}
		refused := func(what string, d *Directory, chain []*x509.Certificate) {
			if user, err := d.Certificate(chain); !errors.Is(err, ErrRefused) {
				t.Errorf("%s: got %v, %v", what, user, err)
			}
		}
		refused("unlisted", listed, chain(ca, "n7"))
		refused("the name of a user without certificate", fleet, chain(ca, "admin"))
		refused("another authority", fleet, chain(testpki.NewAuthority(t), "ann"))
		time.Sleep(2 * time.Hour)
		refused("expired since it was verified", listed, ann)
	})
}

func TestRevokes(t *testing.T) {
	ca, certified := testpki.NewAuthority(t), Account{Identity: Identity{Name: "certified"}, Certificate: true}
	old := newDirectory(t, Options{ClientCA: ca.Pool(), Accounts: []Account{
		withKey("kept", someKey), withKey("gone", someKey), withKey("rekeyed", someKey), withKey("moved", someKey), certified,
	}})
	accounts := []Account{withKey("kept", someKey), withKey("rekeyed", someKey+"2"), withKey("moved", someKey, "g"), certified}
	sameCA := newDirectory(t, Options{ClientCA: ca.Pool(), Accounts: accounts})
	for name, want := range map[string]bool{"kept": false, "certified": false, "gone": true, "rekeyed": true, "moved": true} {
		if got := sameCA.Revokes(old, name); got != want {
			t.Errorf("%s: revoked = %v", name, got)
		}
	}
	otherCA := newDirectory(t, Options{ClientCA: testpki.NewAuthority(t).Pool(), Accounts: accounts})
	if !otherCA.Revokes(old, "certified") || otherCA.Revokes(old, "kept") {
		t.Error("a new authority must end the sessions of certificates, and only those")
	}
}
