package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/yanggate/yanggate/internal/testpki"
)

const (
	password  = "open sesame"
	sharedKey = "sixteen-byte-key"
)

// secured is the demo with a user of each kind: admin, sensor and node-1.
type secured struct {
	*gateway
	dir string
	ca  *testpki.Certificate
}

func serveSecured(t *testing.T) secured {
	s := secured{dir: t.TempDir(), ca: testpki.NewAuthority(t)}
	own := s.ca.Issue(t, "127.0.0.1")
	s.setPassword(t, password)
	writeFile(t, s.dir, "sensor.key", fmt.Sprintf("%x\n", sharedKey))
	s.gateway = serve(t, "--demo", "--coap-tcp", "127.0.0.1:0", "--log-level", "debug", "--config", writeFile(t, s.dir, "gateway.yaml", fmt.Sprintf(`
tls: {certificate: %q, key: %q, client-ca: %q}
users:
  - {name: admin, password-hash-from: {file: admin.hash}}
  - {name: sensor, psk: {file: sensor.key, hex: true}}
  - {name: node-1, certificate: true}
recovery-user: admin`, own.File, own.KeyFile, s.ca.File)))
	return s
}

func (s secured) setPassword(t *testing.T, password string) {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, s.dir, "admin.hash", string(hash)+"\n")
}

func TestRealClientsWithEachCredential(t *testing.T) {
	t.Parallel()
	s := serveSecured(t)
	node, trust := s.ca.Issue(t, "node-1"), "--cacert"
	s.expect(401, "access-denied", "GET", demoNode, "", trust, s.ca.File)
	s.expect(204, "", "PUT", demoNode+"/location", `{"sensor-node:location": "shed"}`, trust, s.ca.File, "-u", "admin:"+password)
	s.expect(200, "HTTP/2 200", "GET", demoNode, "", trust, s.ca.File, "--cert", node.File, "--key", node.KeyFile, "-i")
	s.expect(200, "HTTP/1.1 200", "GET", demoNode, "", trust, s.ca.File, "--cert", node.File, "--key", node.KeyFile, "-i", "--http1.1")
	s.await(`"user": "admin", "protocol": "restconf", "paths": ["/sensor-node:node/location"]`)

	certified := []string{"-c", node.File, "-j", node.KeyFile, "-C", s.ca.File}
	for _, build := range []string{"coap-client-openssl", "coap-client-gnutls"} {
		fetch := func(url string, options ...string) {
			coapClientBuild(t, build, "fetch", url+"/c", item(sidLocation), options...).await(string(instance(sidLocation, "shed")))
		}
		fetch(s.coap, "-u", "sensor", "-k", sharedKey)
		fetch(s.coap, certified...)
		fetch(s.coapTCP, certified...)
	}
	coapClient(t, "ipatch", s.coap+"/c", instance(sidLocation, "field"), "-u", "sensor", "-k", sharedKey).await("4.0")

	address := strings.TrimPrefix(s.http, "https://")
	if health := spawn(t, binary(t), "health", "--config", filepath.Join(s.dir, "gateway.yaml"), "--http", address); health.wait() != 0 {
		t.Errorf("health over TLS: %s", health)
	}
}

func TestHangupReloadsAndLogsNoSecret(t *testing.T) {
	t.Parallel()
	s := serveSecured(t)
	login := func(status int, credentials string) {
		t.Helper()
		s.expect(status, "", "GET", demoNode, "", "--cacert", s.ca.File, "-u", credentials)
	}
	login(401, password+":admin")

	writeFile(t, s.dir, "admin.hash", password)
	s.signal(syscall.SIGHUP)
	s.await("reload failed")
	login(200, "admin:"+password)

	s.setPassword(t, "another sesame")
	s.signal(syscall.SIGHUP)
	s.await("reloaded")
	login(401, "admin:"+password)
	login(200, "admin:another sesame")

	_, metrics := curl(t, "--cacert", s.ca.File, "-u", "admin:another sesame", s.http+"/metrics")
	s.stop()
	for _, secret := range []string{"sesame", sharedKey, fmt.Sprintf("%x", sharedKey), "$2a$"} {
		if strings.Contains(s.stdout.String()+s.stderr.String()+metrics, secret) {
			t.Errorf("%q has leaked: %s", secret, s)
		}
	}
}
