// Package eventlog is a bounded log that many readers follow, each at its own
// pace. A reader holds only a position, so a slow one costs no memory and delays
// nobody; it is told how much it missed.
package eventlog

import "sync"

// Log keeps the newest items. Its methods and its readers' are safe for concurrent use.
type Log[T any] struct {
	mu      sync.RWMutex
	ring    []sized[T]
	start   uint64 // the number of items ever dropped
	end     uint64 // and ever appended
	size    int64
	readers map[*Reader[T]]struct{}
}

type sized[T any] struct {
	item T
	size int64
}

// maxSize keeps a few huge items from filling the memory. The newest stays whatever its size.
const maxSize = 32 << 20

// New returns a log that keeps capacity items, which must be at least one.
func New[T any](capacity int) *Log[T] {
	return &Log[T]{ring: make([]sized[T], capacity), readers: map[*Reader[T]]struct{}{}}
}

func (l *Log[T]) slot(position uint64) *sized[T] { return &l.ring[position%uint64(len(l.ring))] }

// Append adds an item of about size bytes and wakes every reader.
func (l *Log[T]) Append(item T, size int64) {
	l.mu.Lock()
	for l.size += size; l.start < l.end && (l.end-l.start == uint64(len(l.ring)) || l.size > maxSize); l.start++ {
		l.size -= l.slot(l.start).size
		*l.slot(l.start) = sized[T]{}
	}
	*l.slot(l.end) = sized[T]{item, size}
	l.end++
	l.mu.Unlock()

	l.mu.RLock()
	defer l.mu.RUnlock()
	for reader := range l.readers {
		reader.wake()
	}
}

// Follow returns a reader that starts after the newest item or, with replay, at
// the oldest one kept. The function wake must not block or use the log.
func (l *Log[T]) Follow(replay bool, wake func()) *Reader[T] {
	l.mu.Lock()
	defer l.mu.Unlock()
	reader := &Reader[T]{log: l, next: l.end, wake: wake}
	if replay {
		reader.next = l.start
	}
	l.readers[reader] = struct{}{}
	return reader
}

// Reader is one position in a log.
type Reader[T any] struct {
	log  *Log[T]
	wake func()

	mu   sync.Mutex
	next uint64
}

// Next returns the next item, if there is one yet, and how many items before it
// left the log unread.
func (r *Reader[T]) Next() (item T, lost int, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.log.mu.RLock()
	defer r.log.mu.RUnlock()
	if r.next == r.log.end {
		return item, 0, false
	}
	at := max(r.next, r.log.start)
	lost, r.next = int(at-r.next), at+1
	return r.log.slot(at).item, lost, true
}

// Close stops the reader from being woken.
func (r *Reader[T]) Close() {
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	delete(r.log.readers, r)
}
