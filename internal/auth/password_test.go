package auth

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/crypto/bcrypt"
)

// bench is a checker that counts its hashings.
type bench struct {
	*Passwords
	t       *testing.T
	users   *Directory
	hashing atomic.Int32
}

func newBench(t *testing.T) *bench {
	b := &bench{Passwords: NewPasswords(), t: t}
	b.compare = func(hash, password []byte) error {
		b.hashing.Add(1)
		return bcrypt.CompareHashAndPassword(hash, password)
	}
	b.setPassword("sesame")
	return b
}

func (b *bench) setPassword(password string) {
	hash, err := HashPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		b.t.Fatal(err)
	}
	b.users = newDirectory(b.t, Options{Accounts: []Account{{Identity: Identity{Name: "ann"}, PasswordHash: hash}}})
}

func (b *bench) expect(want error, from, name, password string) {
	b.t.Helper()
	user, err := b.Check(b.t.Context(), b.users, netip.MustParseAddr(from), name, password)
	if !errors.Is(err, want) || err == nil && user.Name != name {
		b.t.Errorf("%s:%s from %s: got %v, %v; want %v", name, password, from, user, err, want)
	}
}

func TestGoodPasswordIsHashedOnce(t *testing.T) {
	b := newBench(t)
	var logins sync.WaitGroup
	for range 50 {
		logins.Go(func() { b.expect(nil, "192.0.2.1", "ann", "sesame") })
	}
	logins.Wait()
	if n := b.hashing.Load(); n != 1 {
		t.Errorf("hashed %d times", n)
	}
	b.setPassword("changed")
	b.expect(ErrRefused, "192.0.2.1", "ann", "sesame")
	b.expect(nil, "192.0.2.1", "ann", "changed")
}

func TestLongPasswordIsNotCutShort(t *testing.T) {
	b, longest := newBench(t), strings.Repeat("x", maxPasswordBytes)
	b.setPassword(longest)
	b.expect(ErrRefused, "192.0.2.1", "ann", longest+"y")
	b.expect(nil, "192.0.2.1", "ann", longest)
}

func TestUnknownNameLooksLikeAWrongPassword(t *testing.T) {
	for _, login := range [][2]string{{"ann", "wrong"}, {"eve", "wrong"}, {"eve", "sesame"}} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t)
			for range failureBurst {
				b.expect(ErrRefused, "192.0.2.1", login[0], login[1])
			}
			b.expect(ErrThrottled, "192.0.2.1", login[0], login[1])
			time.Sleep(FailureInterval)
			b.expect(ErrRefused, "192.0.2.1", login[0], login[1])
			b.expect(ErrThrottled, "192.0.2.1", login[0], login[1])
			if n := b.hashing.Load(); n != failureBurst+1 {
				t.Errorf("%s: hashed %d times, want once for each refusal", login, n)
			}
		})
	}
}

func TestGuesserLocksOutNobodyElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.expect(nil, "2001:db8::1", "ann", "sesame")
		time.Sleep(FailureInterval)
		var guesses sync.WaitGroup
		for i := range 100 {
			guesses.Go(func() {
				_, _ = b.Check(t.Context(), b.users, netip.MustParseAddr(fmt.Sprint("2001:db8::", i)), "root", "guess")
			})
		}
		guesses.Wait()
		if n := b.hashing.Load(); n != 1+failureBurst {
			t.Errorf("parallel guesses from one network were hashed %d times", n-1)
		}
		b.expect(nil, "2001:db8::1", "ann", "sesame")

		// The remembered password must not be open to unlimited guessing.
		for range failureBurst {
			b.expect(ErrThrottled, "2001:db8::1", "ann", "guess")
		}
		b.expect(ErrThrottled, "2001:db8::1", "ann", "sesame")
		b.expect(nil, "192.0.2.7", "ann", "sesame")
	})
}

func TestSendersAreBounded(t *testing.T) {
	all := senders{}
	for i := range maxSenders + 100 {
		all.get(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}))
	}
	if len(all) != maxSenders {
		t.Errorf("%d senders are held", len(all))
	}
}
