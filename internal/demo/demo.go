// Package demo plays the sensor node that the demo model describes.
package demo

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// The demo's files in configs.Demo.
const (
	Module = "demo/sensor-node.yang"
	Data   = "demo/sensor-node.json"
)

// Device is the node. It reports to a store that has the demo model.
type Device struct {
	store  *datastore.Store
	caller datastore.Caller
	top    schema.Path

	mu     sync.Mutex
	booted time.Time
	boots  int
}

// New gives the store the handlers of the model's RPC and action, and the first readings.
func New(ctx context.Context, store *datastore.Store) (*Device, error) {
	root := store.Model().Root
	node := root.Child("sensor-node:node")
	d := &Device{
		store: store, caller: datastore.Caller{Protocol: "demo", Trusted: true},
		top: schema.Path{{Node: node}}, booted: time.Now(), boots: 1,
	}
	return d, errors.Join(
		store.Handle(root.Child("sensor-node:reboot"), d.reboot),
		store.Handle(node.Child("sensor").Child("calibrate"), d.calibrate),
		d.sample(ctx))
}

// Run takes readings until ctx ends: at the configured interval, and at once after
// each commit. A round that fails is told to failed.
func (d *Device) Run(ctx context.Context, failed func(error)) {
	committed := make(chan struct{}, 1)
	defer d.store.Follow(func(datastore.Commit) {
		select {
		case committed <- struct{}{}:
		default:
		}
	})()
	for ctx.Err() == nil {
		d.mu.Lock()
		err := d.sample(ctx)
		d.mu.Unlock()
		if err != nil && ctx.Err() == nil {
			failed(err)
		}
		select {
		case <-ctx.Done():
		case <-committed:
		case <-time.After(d.interval(ctx)):
		}
	}
}

func (d *Device) interval(ctx context.Context) time.Duration {
	if leaf := d.read(ctx, below(d.top, "sample-interval"), datastore.ConfigOnly); leaf.Exists() {
		return time.Duration(leaf.Value().Uint()) * time.Millisecond
	}
	return time.Second
}

func (d *Device) reboot(ctx context.Context, call datastore.Call) (tree.Node, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.booted = time.Now()
	d.boots++
	if err := d.sample(ctx); err != nil {
		return tree.Node{}, err
	}
	if err := d.notify(ctx, "booted", leaves{"reason": child(call.Input, "reason").Value().String()}); err != nil {
		return tree.Node{}, err
	}
	return leaves{"boot-count": strconv.Itoa(d.boots)}.in(call.Path.Last().Node.Output)
}

func (d *Device) calibrate(ctx context.Context, call datastore.Call) (tree.Node, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	path := call.Path.Parent()
	sensor := d.read(ctx, path, datastore.AllContent)
	if !child(sensor, "simulated").Value().Bool() {
		return tree.Node{}, tree.Errorf(tree.InvalidValue, path, "only a simulated sensor can be calibrated")
	}
	offset := leaves{"offset": decimal(hundredths(call.Input, "reference") - d.measure(sensor))}
	edits, err := offset.at(path)
	if err != nil {
		return tree.Node{}, err
	}
	// As the caller, so that access rules and the audit line apply to the change.
	if _, err := d.store.Commit(ctx, call.Caller, datastore.Transaction{Edits: edits}); err != nil {
		return tree.Node{}, err
	}
	if err := d.sample(ctx); err != nil {
		return tree.Node{}, err
	}
	return offset.in(call.Path.Last().Node.Output)
}

func (d *Device) notify(ctx context.Context, name string, content leaves) error {
	notification := d.store.Model().Root.Child("sensor-node:" + name)
	node, err := content.in(notification)
	if err != nil {
		return err
	}
	return d.store.Notify(ctx, d.caller, schema.Path{{Node: notification}}, node)
}

// read returns the zero Node for what is not there.
func (d *Device) read(ctx context.Context, path schema.Path, content datastore.Content) tree.Node {
	result, _ := d.store.Read(ctx, d.caller, datastore.Query{Path: path, Content: content})
	return result.Node
}
