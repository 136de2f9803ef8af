package datastore

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/yanggate/yanggate/internal/btree"
	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// changeTimes records when nodes last changed. It is a persistent trie with a node
// only for what was edited, so data that is loaded and left alone costs nothing.
// A leaf has the time of its parent, as RFC 8040, Section 3.5.1 allows.
type changeTimes struct {
	written  int64 // Unix time at which the whole subtree was last put in place
	modified int64 // of the last change anywhere in it
	// The keys are hashes of steps, which are far cheaper to copy and compare than text.
	// The seed is secret, so two collide only by a chance that can be neglected.
	below btree.Map[uint64, *changeTimes]
	seed  maphash.Seed
}

func newChangeTimes(now time.Time) *changeTimes {
	return &changeTimes{written: now.Unix(), modified: now.Unix(), seed: maphash.MakeSeed()}
}

// stepKey identifies a step among those below one node.
func stepKey(step schema.Step) string {
	if len(step.Keys) == 0 {
		return step.Node.Member
	}
	return string(appendStepKey(make([]byte, 0, 96), step))
}

func appendStepKey(key []byte, step schema.Step) []byte {
	key = append(key, step.Node.Member...)
	for _, value := range step.Keys {
		key = value.Append(append(key, 0))
	}
	return key
}

func (t *changeTimes) hash(step schema.Step) uint64 {
	return maphash.Bytes(t.seed, appendStepKey(make([]byte, 0, 96), step))
}

// timed reports whether step has a time of its own.
func timed(step schema.Step) bool {
	return step.Node.Kind == schema.Container || step.Node.Kind == schema.List && step.IsEntry()
}

// visibleTo returns the time of path, unless a change to hidden data could move it.
func (t *changeTimes) visibleTo(rules *nacm.Rules, path schema.Path) time.Time {
	if i := slices.IndexFunc(path, func(step schema.Step) bool { return !timed(step) }); i >= 0 {
		path = path[:i]
	}
	if !rules.ReadsAll(path) {
		return time.Time{}
	}
	return t.of(path)
}

func (t *changeTimes) of(path schema.Path) time.Time {
	for _, step := range path {
		below, found := t.below.Get(t.hash(step))
		if !found {
			return time.Unix(t.written, 0)
		}
		t = below
	}
	return time.Unix(t.modified, 0)
}

func (t *changeTimes) with(changes []tree.Change, now time.Time) *changeTimes {
	// Never backwards, even if the clock is set back.
	stamp := max(now.Unix(), t.modified)
	const manyChanges = 4096 // a time that is too new only costs a client a reload
	if len(changes) > manyChanges {
		return &changeTimes{written: stamp, modified: stamp, seed: t.seed}
	}
	for _, change := range changes {
		path := change.Path
		if change.IsMove() {
			path = path.Parent().Append(schema.Step{Node: path.Last().Node})
		}
		t = t.touch(path, change.New.Exists(), stamp)
	}
	return t
}

// touch returns t itself if it already says all that.
func (t *changeTimes) touch(path schema.Path, exists bool, stamp int64) *changeTimes {
	if t.written == stamp {
		return t
	}
	if len(path) == 0 {
		return &changeTimes{written: stamp, modified: stamp, seed: t.seed}
	}
	next := changeTimes{written: t.written, modified: stamp, below: t.below, seed: t.seed}
	if timed(path[0]) {
		key := t.hash(path[0])
		child, found := t.below.Get(key)
		if !found {
			child = &changeTimes{written: t.written, seed: t.seed}
		}
		// A container keeps its time, since defaults may now stand in it.
		if len(path) == 1 && !exists && path[0].IsEntry() {
			next.below = t.below.Delete(key)
		} else if touched := child.touch(path[1:], exists, stamp); touched != child {
			next.below = t.below.Set(key, touched)
		}
	}
	if next == *t {
		return t
	}
	return new(next)
}
