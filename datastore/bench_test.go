package datastore_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/testmodel"
)

// ports is a store whose list has a unique and a must, and references into half of its entries.
type ports struct {
	tb    testing.TB
	store *datastore.Store
	size  int
}

const portJSON = `{"name":"p%[1]d","address":%[1]d,"label":"l%[1]d"}`

func openPorts(tb testing.TB, size int) ports {
	array := func(count int, format string) string {
		items := make([]string, count)
		for i := range items {
			items[i] = fmt.Sprintf(format, i)
		}
		return "[" + strings.Join(items, ",") + "]"
	}
	model := testmodel.Load(tb, "../internal/validate/testdata/scale.yang")
	root, err := codec.Decoder{Model: model}.Node([]byte(`{"scale:ports":{"port":`+array(size, portJSON)+
		`},"scale:users":{"user":`+array(size/2, `{"id":%[1]d,"port":"p%[1]d","label":"l%[1]d"}`)+"}}"), nil)
	if err != nil {
		tb.Fatal(err)
	}
	store, err := datastore.Open(tb.Context(), model, datastore.Options{Initial: root})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(store.Close)
	return ports{tb, store, size}
}

// commit replaces a node of port i, or deletes it if json is empty, and times only the commit.
func (p ports) commit(i int, below, json string) time.Duration {
	path, err := apipath.Parse(p.store.Model(), nil, fmt.Sprintf("scale:ports/port=p%d%s", i, below))
	edit := datastore.Edit{Op: datastore.Delete, Path: path}
	if err == nil && json != "" {
		edit.Op = datastore.Replace
		edit.Node, err = codec.Decoder{Model: p.store.Model()}.Node([]byte(json), path)
	}
	start := time.Now()
	if err == nil {
		_, err = p.store.Commit(p.tb.Context(), datastore.Caller{}, datastore.Transaction{Edits: []datastore.Edit{edit}})
	}
	if err != nil {
		p.tb.Fatal(err)
	}
	return time.Since(start)
}

// round changes a leaf that rules read, adds an entry, and deletes it.
func (p ports) round(n int) [3]time.Duration {
	return [...]time.Duration{
		p.commit(n*7919%p.size, "/mtu", fmt.Sprintf(`{"scale:mtu":%d}`, 2000+n%60_001)),
		p.commit(p.size+n, "", `{"scale:port":[`+fmt.Sprintf(portJSON, p.size+n)+"]}"),
		p.commit(p.size+n, "", ""),
	}
}

// BenchmarkCommit takes turns between 1,000 and 100,000 entries, all over the list.
func BenchmarkCommit(b *testing.B) {
	stores := []ports{openPorts(b, 1000), openPorts(b, 100_000)}
	var took [2][3]time.Duration
	for n := 0; b.Loop(); n++ {
		for i, store := range stores {
			for edit, d := range store.round(n) {
				took[i][edit] += d
			}
		}
	}
	for edit, name := range []string{"change", "add", "delete"} {
		b.ReportMetric(took[1][edit].Seconds()*1e6/float64(b.N), "µs/"+name)
		b.ReportMetric(took[1][edit].Seconds()/took[0][edit].Seconds(), name+"-large/small")
	}
}

func TestCommitAllocationsDoNotFollowSize(t *testing.T) {
	count := func(size int) float64 {
		store, n := openPorts(t, size), 0
		return testing.AllocsPerRun(100, func() { n++; store.round(n) })
	}
	if few, many := count(500), count(10_000); many > 1.25*few {
		t.Errorf("three commits allocate %v times among 500 entries, but %v times among 10,000", few, many)
	}
}
