package auth

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"runtime"
	"sync"

	"golang.org/x/crypto/bcrypt"
)

const (
	bcryptHashBytes  = 60
	maxPasswordBytes = 72 // bcrypt ignores the rest
)

// ErrThrottled means that the sender has failed too often, and should wait.
var ErrThrottled = errors.New("too many failed logins from this address; try again in a few seconds")

// HashPassword returns the bcrypt hash of a password.
func HashPassword(password []byte, cost int) ([]byte, error) {
	if len(password) == 0 || len(password) > maxPasswordBytes {
		return nil, fmt.Errorf("a password must have 1 to %d bytes", maxPasswordBytes)
	}
	return bcrypt.GenerateFromPassword(password, cost)
}

// Passwords checks passwords, and limits how fast each sender can guess. It
// outlasts a [Directory], so that a reload forgets neither logins nor failures.
type Passwords struct {
	key     [32]byte
	hashing chan struct{} // leaves processors for those who are logged in
	compare func(hash, password []byte) error

	mu sync.Mutex
	// proofs has each user's last good password, as a MAC under key that also
	// covers the hash: a new hash makes it useless.
	proofs  map[string]proof
	senders senders
}

type proof [sha256.Size]byte

// NewPasswords returns a checker that has seen no attempt.
func NewPasswords() *Passwords {
	p := &Passwords{
		hashing: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)/2)),
		compare: bcrypt.CompareHashAndPassword,
		proofs:  map[string]proof{},
		senders: senders{},
	}
	rand.Read(p.key[:])
	return p
}

// attempt is one name and password.
type attempt struct {
	account *Account // nil unless the name has a password
	hash    []byte
	proof   proof
}

// Check returns the user with this name and password, or [ErrRefused],
// [ErrThrottled] or the error of ctx. Neither the answer nor the time that it
// takes tells an unknown name from a wrong password.
func (p *Passwords) Check(ctx context.Context, users *Directory, from netip.Addr, name, password string) (Identity, error) {
	if len(users.hashes) == 0 {
		return Identity{}, ErrRefused
	}
	a := p.newAttempt(users, name, password)
	if sender := p.recall(a, from); sender != nil {
		if err := p.verify(ctx, a, sender, password); err != nil {
			return Identity{}, err
		}
	}
	return a.account.Identity, nil
}

func (p *Passwords) newAttempt(users *Directory, name, password string) attempt {
	// An unknown name costs what one of the real ones does, and always the same one.
	pick := p.mac(nil, name)
	a := attempt{hash: users.hashes[binary.BigEndian.Uint64(pick[:])%uint64(len(users.hashes))]}
	if account := users.accounts[name]; account != nil && account.PasswordHash != nil && len(password) <= maxPasswordBytes {
		a.account, a.hash = account, account.PasswordHash
	}
	a.proof = p.mac(a.hash, password)
	return a
}

func (p *Passwords) mac(prefix []byte, text string) (sum proof) {
	mac := hmac.New(sha256.New, p.key[:])
	mac.Write(prefix)
	mac.Write([]byte(text))
	mac.Sum(sum[:0])
	return sum
}

// isProven needs p.mu.
func (p *Passwords) isProven(a attempt) bool {
	if a.account == nil {
		return false
	}
	known := p.proofs[a.account.Name]
	return hmac.Equal(known[:], a.proof[:])
}

// recall returns nil if the password is known to be good, and else who sent it.
//
// It works while the sender is throttled, so that a guesser does not lock out the
// users who share its address. Misses have an allowance for each name, or the
// remembered passwords could be guessed at full speed.
func (p *Passwords) recall(a attempt, from netip.Addr) *sender {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.isProven(a) && p.senders.mayRecall(from, a.account.Name) {
		return nil
	}
	sender := p.senders.get(from)
	if a.account != nil {
		sender.misses[a.account.Name] = sender.misses[a.account.Name].spend()
	}
	return sender
}

// verify takes one attempt of a sender at a time, so that guesses sent together
// cannot outrun the count of failures, and equal logins share one hashing.
func (p *Passwords) verify(ctx context.Context, a attempt, sender *sender, password string) error {
	if err := enter(ctx, sender.turn); err != nil {
		return err
	}
	defer func() { <-sender.turn }()
	p.mu.Lock()
	allowed, good := sender.failures.hasRoom(), p.isProven(a)
	p.mu.Unlock()
	if !allowed {
		return ErrThrottled
	}
	if !good {
		if err := enter(ctx, p.hashing); err != nil {
			return err
		}
		good = p.compare(a.hash, []byte(password)) == nil && a.account != nil
		<-p.hashing
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if !good {
		sender.failures = sender.failures.spend()
		return ErrRefused
	}
	p.proofs[a.account.Name] = a.proof
	return nil
}

func enter(ctx context.Context, slots chan struct{}) error {
	select {
	case slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
