package codec_test

import (
	"encoding/json"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/tree"
)

const benchInterfaces = 10_000

// interfaces returns a datastore whose every node has a SID.
func interfaces(b *testing.B) (fixture, tree.Node) {
	f := fixture{b, testmodel.Load(b, testenv.Shared(b, "yang/sid/legacy-items/ietf-interfaces@2014-05-08.yang"),
		testenv.Shared(b, "yang/sid/legacy-items/ietf-ip@2014-06-16.yang"), testenv.Shared(b, "yang/sid/legacy-items/iana-if-type@2014-05-08.yang"))}
	entries := make([]string, benchInterfaces)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"name":"eth%d","description":"link to rack %d","type":"iana-if-type:ethernetCsmacd","enabled":true,`+
			`"ietf-ip:ipv4":{"address":[{"ip":"10.0.%d.%d","prefix-length":24}]}}`, i, i, i>>8, i&255)
	}
	return f, f.decode(codec.JSON, "", `{"ietf-interfaces:interfaces":{"interface":[`+strings.Join(entries, ",")+`]}}`)
}

func measure(b *testing.B, name string, size int, work func()) {
	b.Run(name, func(b *testing.B) {
		b.SetBytes(int64(size))
		b.ReportAllocs()
		for b.Loop() {
			work()
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	f, root := interfaces(b)
	for _, format := range formats()[:4] {
		data := f.encode(format, root)
		measure(b, format.String(), len(data), func() { must(f.decoder(format).Node(data, nil)) })
	}
	text, binary := f.encode(codec.JSON, root), f.encode(codec.CBORSID, root)
	measure(b, "encoding-json-into-any", len(text), func() { must(0, json.Unmarshal(text, new(any))) })
	measure(b, "fxamacker-into-any", len(binary), func() { must(0, cbor.Unmarshal(binary, new(any))) })
}

func BenchmarkEncode(b *testing.B) {
	f, root := interfaces(b)
	for _, format := range formats()[:4] {
		buf, e := f.encode(format, root), codec.Encoder{Format: format}
		measure(b, format.String(), len(buf), func() { must(e.Append(buf[:0], root)) })
		measure(b, format.String()+"-check", len(buf), func() { must(0, e.Check(root)) })
	}
	var generic any
	text := f.encode(codec.JSON, root)
	must(0, json.Unmarshal(text, &generic))
	measure(b, "encoding-json-from-any", len(text), func() { must(json.Marshal(generic)) })
}

func BenchmarkLiveHeap(b *testing.B) {
	f, root := interfaces(b)
	data := f.encode(codec.JSON, root)
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		before := live()
		decoded := must(f.decoder(codec.JSON).Node(data, nil))
		b.ReportMetric((live()-before)/benchInterfaces, "B/interface")
		runtime.KeepAlive(decoded)
	}
}
