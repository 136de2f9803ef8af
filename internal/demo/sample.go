package demo

import (
	"context"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// measure returns what a sensor shows before its offset, in hundredths. The climate
// swings once a minute.
func (d *Device) measure(sensor tree.Node) int64 {
	mean, swing := 21.5, 2.0
	switch child(sensor, "quantity").Value().Identity().Name {
	case "humidity":
		mean, swing = 60, -8
	case "pressure":
		mean, swing = 1013, 0.6
	}
	phase := 2 * math.Pi * time.Since(d.booted).Minutes()
	return int64(100 * (mean + swing*(math.Sin(phase)+math.Sin(7.3*phase)/25)))
}

// sample takes one round of readings. It needs d.mu.
func (d *Device) sample(ctx context.Context) error {
	err := d.report(ctx, below(d.top, "status"), leaves{
		"uptime":     strconv.Itoa(int(time.Since(d.booted).Seconds())),
		"boot-count": strconv.Itoa(d.boots),
	})
	config := d.read(ctx, d.top, datastore.ConfigOnly)
	for sensor := range child(config, "sensor").Entries() {
		if child(sensor, "simulated").Value().Bool() {
			reading := decimal(d.measure(sensor) + hundredths(sensor, "offset"))
			err = errors.Join(err, d.report(ctx, d.top.Append(sensor.Step()), leaves{"reading": reading}))
		}
	}
	all := d.read(ctx, d.top, datastore.AllContent)
	for alarm := range child(all, "alarm").Entries() {
		err = errors.Join(err, d.check(ctx, alarm, child(all, "sensor")))
	}
	return err
}

// check raises or clears an alarm, and notifies if that changes it.
func (d *Device) check(ctx context.Context, alarm, sensors tree.Node) error {
	watched := child(alarm, "sensor")
	if !watched.Exists() { // reported state of an alarm that is not configured
		return nil
	}
	sensor := sensors.Entry(watched.Value())
	if !child(sensor, "reading").Exists() {
		return nil
	}
	reading := hundredths(sensor, "reading")
	raised := child(alarm, "low").Exists() && reading < hundredths(alarm, "low") ||
		child(alarm, "high").Exists() && reading > hundredths(alarm, "high")
	err := d.report(ctx, d.top.Append(alarm.Step()), leaves{"raised": strconv.FormatBool(raised)})
	if err != nil || raised == child(alarm, "raised").Value().Bool() {
		return err
	}
	return d.notify(ctx, "threshold-crossed", leaves{
		"alarm": child(alarm, "name").Value().String(), "reading": decimal(reading), "raised": strconv.FormatBool(raised),
	})
}

func (d *Device) report(ctx context.Context, path schema.Path, state leaves) error {
	edits, err := state.at(path)
	if err == nil {
		_, err = d.store.Report(ctx, d.caller, datastore.Transaction{Edits: edits})
	}
	// State would bring back an entry that was deleted during this round.
	if err == nil && path.Last().IsEntry() && !d.read(ctx, path, datastore.ConfigOnly).Exists() {
		_, err = d.store.Report(ctx, d.caller, datastore.Transaction{Edits: []datastore.Edit{{Op: datastore.Remove, Path: path}}})
	}
	return err
}
