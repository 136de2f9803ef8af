package device

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/restconf"
	"github.com/yanggate/yanggate/schema"
)

const defaultTimeout = 20 * time.Second

// Config describes one device.
type Config struct {
	Name    string
	URL     string
	Model   schema.Options
	Groups  []string      // whose members may use the device, once there is authentication
	Timeout time.Duration // for one RESTCONF request, waiting included; zero for 20 s
	Client  coap.ClientOptions
}

// Options configures a [Registry].
type Options struct {
	// RESTCONF is the template for each device's handler. Its Caller gives the groups.
	RESTCONF restconf.Options
	// Authenticated denies a device to everybody outside its groups.
	Authenticated bool
	// WriteError refuses a request that reaches no device; nil writes plain text.
	WriteError func(w http.ResponseWriter, r *http.Request, status int, message string)
	Logger     *zap.Logger
}

// Stats are a registry's gauges and counters.
type Stats struct {
	Devices, Models, Queued int

	Requests uint64 // sent to devices
	Merged   uint64 // reads that joined another
	Timeouts uint64
	Failures uint64 // refused connections and garbled replies
	Rejected uint64 // found a full queue
}

// Registry serves /devices and /devices/<name>/restconf. It routes on the whole
// path of the URL. Its methods are safe for concurrent use.
type Registry struct {
	options  Options
	counters counters
	current  atomic.Pointer[roster]

	loading  sync.Mutex
	life     context.Context // ends with Close
	stop     context.CancelFunc
	retiring sync.WaitGroup
}

// roster is one list of devices. It never changes.
type roster struct {
	members map[string]*member
	models  map[modelDigest]*schema.Model
}

type member struct {
	config  Config
	device  *device
	handler *restconf.Handler
}

// NewRegistry returns a registry without devices.
func NewRegistry(options Options) *Registry {
	options.Logger = cmp.Or(options.Logger, zap.NewNop())
	if options.WriteError == nil {
		options.WriteError = func(w http.ResponseWriter, _ *http.Request, status int, message string) {
			http.Error(w, message, status)
		}
	}
	r := &Registry{options: options}
	r.life, r.stop = context.WithCancel(context.Background())
	r.current.Store(&roster{})
	return r
}

// Load replaces the list of devices, or changes nothing if any is faulty. A device
// whose settings and modules are as before keeps its connection and its streams.
// No device is contacted.
func (r *Registry) Load(configs []Config) error {
	r.loading.Lock()
	defer r.loading.Unlock()
	if r.life.Err() != nil {
		return errors.New("the registry of devices is closed")
	}
	old := r.current.Load()
	next := &roster{members: map[string]*member{}, models: map[modelDigest]*schema.Model{}}
	models := &modelSet{earlier: old.models, current: next.models}
	for _, config := range configs {
		m, err := r.admit(config, models, old.members[config.Name])
		if err == nil && next.members[config.Name] != nil {
			err = errors.New("another device has this name")
		}
		if err != nil {
			return fmt.Errorf("device %q: %w", config.Name, err) // unused clients hold nothing
		}
		next.members[config.Name] = m
	}
	r.replace(next)
	return nil
}

func (r *Registry) replace(next *roster) {
	for name, m := range r.current.Swap(next).members {
		if next.members[name] != m {
			m.handler.EndStreams()
			r.retiring.Go(func() { m.device.retire(r.life) })
		}
	}
}

// admit returns old if that still fits config.
func (r *Registry) admit(config Config, models *modelSet, old *member) (*member, error) {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."
	switch {
	case strings.Trim(config.Name, ".") == "" || strings.Trim(config.Name, allowed) != "":
		return nil, errors.New("a name is made of letters, digits, '-', '_' and '.'")
	case config.Timeout < 0:
		return nil, fmt.Errorf("the timeout %v is negative", config.Timeout)
	}
	model, err := models.load(config.Model)
	if err != nil {
		return nil, err
	}
	if old != nil && old.device.model == model && sameSettings(old.config, config) {
		return old, nil
	}
	client, err := coap.NewClient(config.URL, model, config.Client)
	if err != nil {
		return nil, err
	}
	d := &device{
		name: config.Name, model: model, client: client, timeout: cmp.Or(config.Timeout, defaultTimeout),
		counters: &r.counters, turn: make(chan struct{}, 1), flights: map[string]*flight{},
	}
	options := r.options.RESTCONF
	options.Prefix, options.UnifiedOnly, options.TrimsDefaults = listPath+"/"+config.Name, true, true
	options.Logger = r.options.Logger.With(zap.String("device", config.Name))
	return &member{config: config, device: d, handler: restconf.New(d, options)}, nil
}

func sameSettings(a, b Config) bool {
	sameRoots := a.Client.RootCAs.Equal(b.Client.RootCAs) // a pool holds functions, which never compare equal
	a.Client.RootCAs, a.Model = b.Client.RootCAs, b.Model
	return sameRoots && reflect.DeepEqual(a, b)
}

// EndStreams ends the open event streams, so that an HTTP server can shut down.
func (r *Registry) EndStreams() {
	for _, m := range r.current.Load().members {
		m.handler.EndStreams()
	}
}

// Close ends all streams and requests, and removes all devices.
func (r *Registry) Close() {
	r.loading.Lock()
	defer r.loading.Unlock()
	r.stop()
	r.replace(&roster{})
	r.retiring.Wait()
}

// Stats returns the registry's gauges and counters.
func (r *Registry) Stats() Stats {
	current, c := r.current.Load(), &r.counters
	stats := Stats{
		Devices: len(current.members), Models: len(current.models),
		Requests: c.requests.Load(), Merged: c.merged.Load(), Timeouts: c.timeouts.Load(),
		Failures: c.failures.Load(), Rejected: c.rejected.Load(),
	}
	for _, m := range current.members {
		stats.Queued += int(m.device.queued.Load())
	}
	return stats
}
