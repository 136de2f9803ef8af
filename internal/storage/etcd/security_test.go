//go:build unix

package etcd

import (
	"crypto/tls"
	"errors"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/yanggate/yanggate/internal/storage/etcd/etcdtest"
	"github.com/yanggate/yanggate/internal/testpki"
)

// A signed token expires however often it is used, unlike etcd's simple one.
const tokenLife = 2 * time.Second

// startSecured returns the options of a user who may only use the keys below the prefix.
func startSecured(t *testing.T) Options {
	authority := testpki.NewAuthority(t)
	server := authority.Issue(t, "etcd")
	member := etcdtest.Start(t, 1, "--cert-file", server.File, "--key-file", server.KeyFile, "--bcrypt-cost", "4",
		"--auth-token", "jwt,sign-method=HS256,priv-key="+server.KeyFile+",ttl="+tokenLife.String())[0]
	admin, ctx := must(connect(Options{Endpoints: []string{member.URL}})).client, t.Context()
	defer admin.Close()
	for _, name := range []string{"root", "gateway"} {
		must(admin.UserAdd(ctx, name, "password of "+name))
		must(admin.RoleAdd(ctx, name))
		must(admin.UserGrantRole(ctx, name, name))
	}
	must(admin.RoleGrantPermission(ctx, "gateway", "/own/", clientv3.GetPrefixRangeEnd("/own/"), clientv3.PermissionType(clientv3.PermReadWrite)))
	must(admin.AuthEnable(ctx))
	return Options{
		Endpoints: []string{member.SecureURL}, Prefix: "/own", User: "gateway", Password: "password of gateway",
		TLS: &tls.Config{RootCAs: authority.Pool(), MinVersion: tls.VersionTLS12},
	}
}

func TestTLSAndPassword(t *testing.T) {
	t.Parallel()
	options := startSecured(t)
	one, two := openReplica(t, options), openReplica(t, options)
	for round := range 2 {
		time.Sleep(time.Duration(round) * (tokenLife + time.Second))
		outcome := make(chan error)
		go func() { outcome <- two.merge(`{"u16":%d}`, round) }()
		if err := errors.Join(one.merge(`{"u8":%d}`, round), <-outcome, one.Ready(t.Context())); err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		one.follows(t, two)
	}
	if _, err := Read(t.Context(), options); err != nil {
		t.Errorf("export: %v", err)
	}

	for name, spoil := range map[string]func(*Options){
		"a wrong password": func(o *Options) { o.Password = "guess" },
		"another's prefix": func(o *Options) { o.Prefix = "/other" },
		"an unknown issuer": func(o *Options) {
			o.TLS, o.Timeout = &tls.Config{RootCAs: testpki.NewAuthority(t).Pool(), MinVersion: tls.VersionTLS12}, 300*time.Millisecond
		},
	} {
		spoilt := options
		spoil(&spoilt)
		storage, err := Open(t.Context(), one.Model(), spoilt)
		if t.Logf("%s: %v", name, err); err == nil {
			t.Errorf("%s is accepted (%v)", name, storage.Close())
		}
	}
}
