package disk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/yanggate/yanggate/internal/storage/record"
)

// The layout: bucket "meta" holds three numbers as 8 bytes, big-endian. Bucket
// "records" holds the snapshot under the revision "first" and one record for each
// revision up to "last". Its keys are the revision (8 bytes) and a part number (4).
const (
	metaBucket    = "meta"
	recordsBucket = "records"
	formatKey     = "format"
	firstKey      = "first"
	lastKey       = "last"

	// bbolt rewrites a value with its neighbours, so no value may be large.
	partSize = 32 << 10
)

// file is one bbolt file in that layout.
type file struct {
	path string
	db   *bbolt.DB
}

func (f *file) close() error { return f.db.Close() }

func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

func (f *file) start(revision uint64, snapshot []byte) error {
	return f.db.Update(func(tx *bbolt.Tx) error {
		meta, err := tx.CreateBucket([]byte(metaBucket))
		if err != nil {
			return err
		}
		if _, err := tx.CreateBucket([]byte(recordsBucket)); err != nil {
			return err
		}
		return errors.Join(
			meta.Put([]byte(formatKey), number(record.Version)),
			meta.Put([]byte(firstKey), number(revision)),
			putRecord(tx, revision, snapshot))
	})
}

// append returns once the record is on the disk.
func (f *file) append(revision uint64, data []byte) error {
	return guarded(f.path, func() error {
		return f.db.Update(func(tx *bbolt.Tx) error { return putRecord(tx, revision, data) })
	})
}

func putRecord(tx *bbolt.Tx, revision uint64, data []byte) error {
	records := tx.Bucket([]byte(recordsBucket))
	records.FillPercent = 1 // keys only ever grow
	var n uint32
	for part := range slices.Chunk(data, partSize) {
		if err := records.Put(binary.BigEndian.AppendUint32(number(revision), n), part); err != nil {
			return err
		}
		n++
	}
	return tx.Bucket([]byte(metaBucket)).Put([]byte(lastKey), number(revision))
}

func getRecord(records *bbolt.Bucket, revision uint64) []byte {
	var data []byte
	prefix, cursor := number(revision), records.Cursor()
	for key, part := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, part = cursor.Next() {
		data = append(data, part[:min(len(part), partSize)]...)
	}
	return data
}

// copyRecords appends the records of source that follow after, up to last.
func (f *file) copyRecords(source *file, after, last uint64) error {
	if after == last {
		return nil
	}
	return guarded(source.path, func() error {
		return source.db.View(func(from *bbolt.Tx) error {
			return f.db.Update(func(to *bbolt.Tx) error {
				for revision := after + 1; revision <= last; revision++ {
					if err := putRecord(to, revision, getRecord(from.Bucket([]byte(recordsBucket)), revision)); err != nil {
						return err
					}
				}
				return nil
			})
		})
	})
}

// replay returns the last revision and the number of bytes read. It goes on past
// a damaged record, for export, and reports the first.
func (f *file) replay(document *record.Document) (last uint64, size int64, err error) {
	err = guarded(f.path, func() error {
		return f.db.View(func(tx *bbolt.Tx) error {
			first, end, err := f.revisions(tx)
			if err != nil {
				return err
			}
			last = end
			for revision := first; revision <= last; revision++ {
				data := getRecord(tx.Bucket([]byte(recordsBucket)), revision)
				size += int64(len(data))
				if fault := document.Replay(data); fault != nil && err == nil {
					err = fmt.Errorf("record %d of %s is %w", revision, f.path, fault)
				}
				if data == nil {
					break
				}
			}
			if beyond := getRecord(tx.Bucket([]byte(recordsBucket)), last+1); beyond != nil && err == nil {
				err = damage(f.path, "it has records beyond its last revision")
			}
			return err
		})
	})
	return last, size, err
}

func (f *file) revisions(tx *bbolt.Tx) (first, last uint64, err error) {
	meta := tx.Bucket([]byte(metaBucket))
	var numbers []uint64
	for _, key := range []string{formatKey, firstKey, lastKey} {
		if meta == nil || len(meta.Get([]byte(key))) != 8 {
			return 0, 0, damage(f.path, "it lacks its "+key+" number, or is another program's file")
		}
		numbers = append(numbers, binary.BigEndian.Uint64(meta.Get([]byte(key))))
		if numbers[0] != record.Version {
			return 0, 0, fmt.Errorf("%s has storage format %d, and this release reads format %d; use a newer release", f.path, numbers[0], record.Version)
		}
	}
	if tx.Bucket([]byte(recordsBucket)) == nil || numbers[1] > numbers[2] {
		return 0, 0, damage(f.path, "it has no snapshot")
	}
	return numbers[1], numbers[2], nil
}
