//go:build unix

package etcd

import (
	"os"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/yanggate/yanggate/codec"
)

// The fixture is never written again: every later release must open it. It has
// the keys of a store that holds what the disk's fixture does.
func testFormat1(t *testing.T, options Options) {
	var keys map[string][]byte
	if err := json.Unmarshal(must(os.ReadFile("testdata/format1.json")), &keys); err != nil {
		t.Fatal(err)
	}
	c := must(connect(options))
	defer c.client.Close()
	for key, value := range keys {
		must(c.client.Put(t.Context(), c.prefix+key, string(value)))
	}
	r := openReplica(t, options)
	want := must(codec.Decoder{Model: r.Model()}.Node(must(os.ReadFile("../disk/testdata/format1/config.json")), nil))
	if !r.config().Equal(want) {
		t.Error("the stored configuration differs from the fixture's")
	}
}
