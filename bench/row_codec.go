package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"syscall"
	"time"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/tree"
)

// repeated is a side that works in this process, and pays for its own garbage.
func (s *suite) repeated(size int, work func() error) side {
	return func() (sample, error) {
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		cpu, start, count := ownCPU(), time.Now(), 0.0
		for ; count == 0 || time.Since(start) < s.turnAt(size)/3; count++ {
			if err := work(); err != nil {
				return sample{}, err
			}
		}
		wall, cpu := time.Since(start), ownCPU()-cpu
		runtime.ReadMemStats(&after)
		allocs := math.Round(float64(after.Mallocs-before.Mallocs) / count)
		return sample{wall: wall.Seconds() / count, cpu: cpu.Seconds() / count, allocs: allocs}, nil
	}
}

func ownCPU() time.Duration {
	var used syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &used) // fails only for bad arguments
	return time.Duration(used.Utime.Nano() + used.Stime.Nano())
}

func (s *suite) decode(m *model) error {
	generic, err := cbor.DecOptions{MaxArrayElements: math.MaxInt32}.DecMode()
	if err != nil {
		return err
	}
	for _, size := range s.sizes {
		data, err := m.checkedCBOR(size)
		if err != nil {
			return err
		}
		got, err := s.byTurns(s.rounds, s.repeated(size, func() error {
			_, err := codec.Decoder{Model: m.compiled, Format: codec.CBORSID}.Node(data, nil)
			return err
		}), s.repeated(size, func() error { return generic.Unmarshal(data, new(any)) }))
		if err != nil {
			return err
		}
		const work = "decode CBOR, beside fxamacker"
		if s.compare(work, size, speed(), got[0], got[1], target{atLeast: 1}); size == s.largest() {
			s.compare(work, size, cpuTime(), got[0], got[1], target{})
		}
	}
	return nil
}

// checkedCBOR returns the data with SIDs, having seen that it reads back as it was.
func (m *model) checkedCBOR(size int) ([]byte, error) {
	root, err := m.tree(size)
	if err != nil {
		return nil, err
	}
	data, err := codec.Encoder{Format: codec.CBORSID}.Append(nil, root)
	if err != nil {
		return nil, err
	}
	back, err := codec.Decoder{Model: m.compiled, Format: codec.CBORSID}.Node(data, nil)
	if err != nil {
		return nil, err
	}
	if text, err := (codec.Encoder{}).Append(nil, back); err != nil || !bytes.Equal(text, m.document(size)) {
		return nil, errors.Join(errors.New("the data changed on its way through CBOR"), err)
	}
	return data, nil
}

// encode lets every side reuse its buffer.
func (s *suite) encode(m *model) error {
	for _, size := range s.sizes {
		root, err := m.tree(size)
		var generic any
		if err := errors.Join(err, json.Unmarshal(m.document(size), &generic)); err != nil {
			return err
		}
		var text bytes.Buffer
		got, err := s.warmedUp(s.encoder(size, root, codec.JSON), s.encoder(size, root, codec.CBORSID), s.repeated(size, func() error {
			text.Reset()
			return json.NewEncoder(&text).Encode(generic)
		}))
		if err != nil {
			return err
		}
		for i, work := range []string{"encode JSON, beside encoding/json", "encode CBOR, beside encoding/json"} {
			if s.compare(work, size, speed(), got[i], got[2], target{atLeast: 5}); size == s.largest() {
				s.compare(work, size, allocations(), got[i], got[2], target{})
			}
		}
	}
	return nil
}

func (s *suite) encoder(size int, root tree.Node, format codec.Format) side {
	var buf []byte
	return s.repeated(size, func() (err error) {
		buf, err = codec.Encoder{Format: format}.Append(buf[:0], root)
		return err
	})
}

func (s *suite) payload(m *model) error {
	size := s.largest()
	root, err := m.tree(size)
	if err != nil {
		return err
	}
	var asJSON float64
	for _, format := range []codec.Format{codec.JSON, codec.XML, codec.CBORName, codec.CBORSID} {
		data, err := codec.Encoder{Format: format}.Append(nil, root)
		if err != nil {
			return err
		}
		var zipped bytes.Buffer
		zipper := gzip.NewWriter(&zipped)
		_, _ = zipper.Write(data) // a Buffer does not fail
		_ = zipper.Close()
		got, err := s.byTurns(s.rounds, s.repeated(size, func() error {
			_, err := codec.Decoder{Model: m.compiled, Format: format}.File(data)
			return err
		}), s.encoder(size, root, format))
		if err != nil {
			return err
		}
		each := float64(len(data)) / float64(size)
		if format == codec.JSON {
			asJSON = each
		}
		s.report.line([]string{"Format", "Entries", "Bytes an entry", "Of JSON", "With gzip", "Decode", "Encode"},
			format.String(), grouped(size), figure(each), figure(100*each/asJSON)+"%", figure(float64(zipped.Len())/float64(size)),
			speed().show(got[0]), speed().show(got[1]))
	}
	return nil
}
