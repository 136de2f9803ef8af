package server

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/internal/device"
	"github.com/yanggate/yanggate/internal/secret"
	"github.com/yanggate/yanggate/schema"
)

// Device is a remote CORECONF server, which is served at /devices/<Name>/restconf.
// docs/devices.md explains the keys.
type Device struct {
	Name   string   `key:"name"`
	URL    string   `key:"url"`
	Groups []string `key:"groups"` // whose members may use it, once there are users

	// The device's model, as in [Config].
	Yang     []string            `key:"yang,path"`
	YangPath []string            `key:"yang-path,path"`
	SID      []string            `key:"sid,path"`
	Features map[string][]string `key:"features"`

	Timeout           time.Duration `key:"timeout"`
	BlockSize         int           `key:"block-size"`
	Stream            string        `key:"stream"`
	IdentifiersFormat int           `key:"identifiers-format"`
	InstancesFormat   int           `key:"instances-format"`

	PSKIdentity string `key:"psk-identity"`
	PSK         Secret `key:"psk"`
	Certificate string `key:"certificate,path"`
	Key         string `key:"key,path"`
	CA          string `key:"ca,path"`
	ServerName  string `key:"server-name"`
}

func (s *Server) setUpDevices(context.Context) error {
	s.devices = device.NewRegistry(device.Options{
		RESTCONF: s.restconfOptions(), Authenticated: s.config.authenticates(), WriteError: s.restconf.WriteError, Logger: s.log,
	})
	s.life.onClose(s.devices.Close)
	s.exposeDeviceMetrics()
	return s.loadDevices(s.config)
}

func (s *Server) loadDevices(c Config) error {
	var configs []device.Config
	for _, d := range c.Devices {
		client, err := d.clientOptions()
		if err != nil {
			return fmt.Errorf("device %q: %w", d.Name, err)
		}
		client.MaxBody = s.limits.Body
		client.Timing = coap.Timing{AckTimeout: s.config.CoAPOptions.AckTimeout, MaxRetransmit: s.config.CoAPOptions.MaxRetransmit}
		configs = append(configs, device.Config{
			Name: d.Name, URL: d.URL, Groups: d.Groups, Timeout: d.Timeout, Client: client,
			Model: schema.Options{Yang: d.Yang, YangPath: d.YangPath, SID: d.SID, Features: d.Features, FS: c.FS},
		})
	}
	return s.devices.Load(configs)
}

func (d Device) clientOptions() (coap.ClientOptions, error) {
	options := coap.ClientOptions{BlockSize: d.BlockSize, Stream: d.Stream, PSKIdentity: d.PSKIdentity, ServerName: d.ServerName}
	var faults [4]error
	options.Formats, faults[0] = coapFormats(d.IdentifiersFormat, d.InstancesFormat)
	options.PSK, faults[1] = d.PSK.read()
	options.Certificate, faults[2] = secret.Certificate(d.Certificate, d.Key)
	options.RootCAs, faults[3] = secret.Authorities(d.CA)
	return options, errors.Join(faults[:]...)
}
