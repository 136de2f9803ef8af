package server

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/configs"
	"github.com/yanggate/yanggate/internal/demo"
	"github.com/yanggate/yanggate/internal/settings"
	"github.com/yanggate/yanggate/schema"
)

// Addresses with a meaning.
const (
	Off         = "off" // disables a listener
	DefaultHTTP = "127.0.0.1:8080"
)

// Config describes a [Server]. Its tags are the keys of the configuration file,
// which docs/configuration.md explains. The zero value serves an empty model on
// loopback.
type Config struct {
	Yang     []string            `key:"yang,path"`
	YangPath []string            `key:"yang-path,path"`
	SID      []string            `key:"sid,path"`
	Features map[string][]string `key:"features"`
	Data     []string            `key:"data,path"`
	Demo     bool                `key:"demo"`
	Lenient  bool                `key:"lenient"`
	// UTCOffset has the meaning that it has in [schema.Options].
	UTCOffset string `key:"utc-offset"`
	// FS, if set, holds the paths in Yang, SID and Data.
	FS fs.FS

	DataDir     string      `key:"data-dir,path"`
	Etcd        []string    `key:"etcd"` // the members' URLs
	EtcdOptions EtcdOptions `key:"etcd-options"`

	HTTP        string      `key:"http"`     // default DefaultHTTP
	CoAP        string      `key:"coap"`     // default 127.0.0.1:5683, or port 5684 with DTLS
	CoAPTCP     string      `key:"coap-tcp"` // default Off
	CoAPOptions CoAPOptions `key:"coap-options"`
	PublicURL   string      `key:"public-url"` // where a proxy presents the HTTP listener
	Insecure    bool        `key:"insecure"`

	TLS          TLS      `key:"tls"`
	Users        []User   `key:"users"`
	RecoveryUser string   `key:"recovery-user"`
	AllowedHosts []string `key:"allowed-hosts"`
	CORSOrigins  []string `key:"cors-origins"`

	Operations []Operation `key:"operations"`
	Devices    []Device    `key:"devices"`
	Limits     Limits      `key:"limits"`
	Pprof      bool        `key:"pprof"`

	LogLevel  string `key:"log-level"`
	LogFormat string `key:"log-format"`
	// Logger, if set, takes the place of the log on standard error.
	Logger *zap.Logger
}

// TLS names the PEM files for HTTPS, DTLS and CoAP over TLS.
type TLS struct {
	Certificate string `key:"certificate,path"`
	Key         string `key:"key,path"`
	ClientCA    string `key:"client-ca,path"`
	// UnlistedGroup admits, in this group, certificates whose name is no [User]'s.
	UnlistedGroup string `key:"unlisted-group"`
}

// User is a name and the ways to prove it. With any user, or a client CA, every
// request needs one, and access control applies.
type User struct {
	Name             string   `key:"name"`
	Groups           []string `key:"groups"`
	PasswordHash     string   `key:"password-hash"` // bcrypt
	PasswordHashFrom Secret   `key:"password-hash-from"`
	PSK              Secret   `key:"psk"`         // for DTLS, with Name as the identity
	Certificate      bool     `key:"certificate"` // one from the client CA for Name
}

// Secret says where a secret is: in a file or in a variable.
type Secret struct {
	File string `key:"file,path"`
	Env  string `key:"env"`
	Hex  bool   `key:"hex"` // the text spells the bytes in hexadecimal
}

// Operation gives an RPC or action either a webhook or a fixed reply.
type Operation struct {
	Path  string `key:"path"`       // without keys, such as "/mod:ports/port/reset"
	Reply string `key:"reply,json"` // a JSON object with the members of the output

	Webhook       string        `key:"webhook"` // a URL
	Authorization Secret        `key:"authorization"`
	CA            string        `key:"ca,path"`        // default: the system's authorities
	Timeout       time.Duration `key:"timeout"`        // default 10 s
	MaxReply      int           `key:"max-reply,size"` // default 1 MiB
}

// CoAPOptions adapts CoAP to devices and links.
type CoAPOptions struct {
	NoEcho            bool          `key:"no-echo"`
	AckTimeout        time.Duration `key:"ack-timeout"`
	MaxRetransmit     int           `key:"max-retransmit"`
	IdentifiersFormat int           `key:"identifiers-format"`
	InstancesFormat   int           `key:"instances-format"`
}

// Limits bound what clients can make the server do. Zero means the default.
type Limits struct {
	Body                  int           `key:"body,size"`
	Nesting               int           `key:"nesting"`
	XPathWork             int           `key:"xpath-work"`
	Connections           int           `key:"connections"`
	ConnectionsPerAddress int           `key:"connections-per-address"`
	Peers                 int           `key:"peers"`
	Sessions              int           `key:"sessions"`
	Handshakes            int           `key:"handshakes"`
	Subscribers           int           `key:"subscribers"`
	Subscriptions         int           `key:"subscriptions"`
	SubscriptionsPerUser  int           `key:"subscriptions-per-user"`
	SubscriptionPeriod    time.Duration `key:"subscription-period"`
	SubscriptionClaim     time.Duration `key:"subscription-claim"`
	ReplayLog             int           `key:"replay-log"`
	SlowClient            time.Duration `key:"slow-client"`
	Idle                  time.Duration `key:"idle"`
	Shutdown              time.Duration `key:"shutdown"`
}

// withDefaults fills in those that no other package has.
func (l Limits) withDefaults() Limits {
	l.Connections = cmp.Or(l.Connections, 10_000)
	l.ConnectionsPerAddress = cmp.Or(l.ConnectionsPerAddress, 1000)
	l.Subscribers = cmp.Or(l.Subscribers, 100_000)
	l.SlowClient = cmp.Or(l.SlowClient, 30*time.Second)
	l.Idle = cmp.Or(l.Idle, 2*time.Minute)
	l.Shutdown = cmp.Or(l.Shutdown, 8*time.Second) // within the 10 s that Docker waits
	return l
}

// ReadConfig reads a configuration file.
func ReadConfig(path string) (Config, error) {
	var config Config
	content, err := os.ReadFile(path)
	if err == nil {
		err = settings.FromYAML(&config, path, content)
	}
	return config, err
}

// ModelOptions returns what [schema.Load] needs to load the configuration's model.
func (c Config) ModelOptions() (schema.Options, error) {
	options := schema.Options{Yang: c.Yang, YangPath: c.YangPath, SID: c.SID, Features: c.Features, UTCOffset: c.UTCOffset, FS: c.FS}
	if c.Demo {
		if len(c.Yang)+len(c.SID) > 0 {
			return options, errors.New("--demo brings its own model, and cannot be combined with --yang or --sid")
		}
		options.Yang, options.FS = []string{demo.Module}, configs.Demo()
	}
	return options, nil
}

func (c Config) authenticates() bool { return len(c.Users) > 0 || c.TLS.ClientCA != "" }
