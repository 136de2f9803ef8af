package demo

import (
	"context"
	"io/fs"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/configs"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAlarmIsRaisedAndClearedOnceAMinute(t *testing.T) {
	model := must(schema.Load(schema.Options{FS: configs.Demo(), Yang: []string{Module}, Isolated: true}))
	initial := must(codec.Decoder{Model: model}.File(must(fs.ReadFile(configs.Demo(), Data))))
	synctest.Test(t, func(t *testing.T) {
		store := must(datastore.Open(t.Context(), model, datastore.Options{Initial: initial}))
		defer store.Close()
		events := must(store.Subscribe(datastore.Caller{}, time.Time{}, func() {}))
		ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
		defer stop()
		must(New(ctx, store)).Run(ctx, func(err error) { t.Error(err) })

		var raised []bool
		for event, _ := events.Next(); event.Path != nil; event, _ = events.Next() {
			raised = append(raised, child(event.Content, "raised").Value().Bool())
			if above := hundredths(event.Content, "reading") > 2300; above != raised[len(raised)-1] {
				t.Errorf("event %d disagrees with its reading", len(raised))
			}
		}
		if !slices.Equal(raised, []bool{true, false, true, false}) {
			t.Errorf("raised in turn: %v", raised)
		}
	})
}
