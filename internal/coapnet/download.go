package coapnet

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"
)

const (
	// headerRoom is more than the header and options of any response.
	headerRoom = 128
	// A snapshot up to lingerSize outlives its last block, for a client that asks
	// for a block again under a new message ID.
	lingerSize = 64 << 10
)

// shape is how a request wants its response, and its notifications, cut up.
type shape struct {
	szx    uint8
	whole  int  // the largest payload that needs no blocks
	from   int  // the offset of the block that is asked for
	asked  bool // the request has a Block2 option
	origin origin
}

// origin is what a follow-up can have in common with the request it follows.
type origin struct {
	key      transferKey
	token    token
	question uint64 // hash of the payload
}

func (s *Server) originOf(j *job) origin {
	return origin{j.transferKey(), j.token, maphash.Bytes(s.seed, j.payload)}
}

// shapeOf returns the shape for j, whose response has size bytes.
func (s *Server) shapeOf(j *job, size int) shape {
	sh := shape{asked: j.block2.present, from: j.block2.offset(), szx: largestSZX, whole: blockSize(largestSZX)}
	if j.peer.transport.reliable() {
		s.mu.Lock()
		sh.whole = max(min(j.peer.maxMessage, maxResponseFrame)-headerRoom, blockSize(0))
		s.mu.Unlock()
		sh.szx = szxWithin(sh.whole)
	}
	asked := j.block2
	if !asked.present {
		asked = j.block1 // a client that sends small blocks cannot take large ones
	}
	if asked.present && asked.szx != bertSZX {
		sh.szx = min(sh.szx, asked.szx)
		sh.whole = blockSize(sh.szx)
	}
	if size > sh.whole || sh.from > 0 || j.observer != nil {
		sh.origin = s.originOf(j)
	}
	return sh
}

// download is the snapshot of a response that the client fetches block by block.
type download struct {
	origin
	response packet
	digest   uint64 // hash of its payload
	szx      uint8
	next     int // the offset that the client should ask for next
	furthest int // the greatest next so far
	finished bool
	counted  bool      // against Limits.PeerTransfers
	observer *observer // whose notification this is, if any
	touched  time.Time
	expires  time.Time
}

// prepare returns r as one packet or, if it needs blocks, as a snapshot to store.
func (s *Server) prepare(r Response, sh shape) (packet, *download) {
	if !isResponse(r.Code) || r.Code > 0xff || len(r.ETag) > message.MaxTokenSize {
		s.log.Error("CoAP handler returned an invalid code or ETag", zap.Uint16("code", uint16(r.Code)), zap.Int("etag_bytes", len(r.ETag)))
		return packet{code: codes.InternalServerError}, nil
	}
	res := responsePacket(r)
	switch {
	case sh.from > 0 && r.Code != codes.Content:
		if len(r.Payload) > sh.whole {
			res.format, res.payload = Format{}, nil // it cannot come in blocks, which would start at 0
		}
		return res, nil
	case sh.from > 0 && sh.from >= len(r.Payload):
		return pastTheEnd(sh.from, len(r.Payload)), nil
	case sh.from == 0 && len(r.Payload) <= sh.whole:
		if sh.asked && len(r.Payload) > 0 && len(r.Payload) <= blockSize(sh.szx) {
			res.block2 = blockAt(0, sh.szx, false)
		}
		return res, nil
	}
	if len(r.Payload) > maxBlockNum*blockSize(sh.szx) {
		return diagnostic(codes.InternalServerError, "the response has %d bytes, too many for blocks of %d", len(r.Payload), blockSize(sh.szx)), nil
	}
	digest := maphash.Bytes(s.seed, r.Payload)
	if res.etags == nil {
		res.etags = digestTag(digest)
	}
	return packet{}, &download{origin: sh.origin, response: res, digest: digest, szx: sh.szx, next: sh.from}
}

func pastTheEnd(offset, size int) packet {
	return diagnostic(codes.BadRequest, "the block starts past the end, at byte %d of %d", offset, size)
}

func digestTag(digest uint64) [][]byte {
	return [][]byte{binary.BigEndian.AppendUint64(nil, digest)}
}

// storeLocked keeps d and returns the block that is due, or the reason that it cannot.
// The observer may be nil.
func (s *Server) storeLocked(p *peer, d *download, o *observer) packet {
	if p.unverified {
		return s.withholdLocked(p, d.key.method, &d.response)
	}
	if o != nil && o.source != nil && !o.ended && isSuccess(d.response.code) {
		d.observer, d.counted = o, false
	}
	s.supersedeLocked(p, d)
	// A write has happened by now, so only a lack of memory withholds its result.
	if isSafe(d.key.method) && d.counted && p.transfers >= s.limits.PeerTransfers {
		return s.busyLocked("too many block-wise transfers are open")
	}
	if !s.reserveLocked(p, d.cost()) {
		if isSafe(d.key.method) {
			return s.busyLocked(noRoom)
		}
		s.stats.Refused++
		return diagnostic(codes.InternalServerError, "the request ran, with code %d.%02d, but %s to send the response",
			uint8(d.response.code>>5), uint8(d.response.code&31), noRoom)
	}
	if p.downloads == nil {
		p.downloads = map[transferKey][]*download{}
	}
	p.downloads[d.key] = append(p.downloads[d.key], d)
	s.stats.Transfers++
	if d.counted {
		p.transfers++
	}
	if d.observer != nil {
		s.holdLocked(o, d)
	}
	return s.blockLocked(p, d, d.next, d.szx)
}

// cost includes the bookkeeping, which outweighs a small payload.
func (d *download) cost() int { return len(d.response.payload) + d.key.size() + 512 }

// supersedeLocked drops the snapshots that d replaces. If a client could be given
// a block of d in place of one of another snapshot, their ETags are made to differ.
func (s *Server) supersedeLocked(p *peer, d *download) {
	for _, old := range slices.Clone(p.downloads[d.key]) {
		if !old.finished && bytes.Equal(old.response.etag(), d.response.etag()) && old.digest != d.digest {
			d.response.etags = digestTag(d.digest)
		}
		if old.finished || old.question == d.question {
			s.dropDownloadLocked(p, old)
		}
	}
}

// isWholeRead reports whether p alone is enough to make its response anew, so that
// it may start at any block. The ETag keeps the client from joining the blocks of
// two states (RFC 7959, Section 2.4).
func (p *packet) isWholeRead() bool {
	return !p.block1.present && (p.code == codes.GET || p.code == codes.FETCH && len(p.payload) > 0)
}

// nextBlockLocked answers a request for a later block from its snapshot.
func (s *Server) nextBlockLocked(j *job) packet {
	d := s.findLocked(j)
	switch {
	case d == nil:
		return diagnostic(codes.RequestEntityIncomplete, "block %d belongs to no transfer; start again at block 0", j.block2.num)
	case j.block2.offset() >= len(d.response.payload):
		return pastTheEnd(j.block2.offset(), len(d.response.payload))
	}
	return s.blockLocked(j.peer, d, j.block2.offset(), min(j.block2.szx, d.szx))
}

// findLocked returns the snapshot that a follow-up belongs to. libcoap repeats
// neither the payload nor the token, which leaves the position and the age.
func (s *Server) findLocked(j *job) *download {
	var best *download
	bestScore, asked := -1, s.originOf(j)
	for _, d := range j.peer.downloads[asked.key] {
		if len(j.payload) > 0 && !j.block1.present && d.question != asked.question {
			continue
		}
		score := 0
		if d.token == j.token && j.token.size > 0 {
			score += 2
		}
		if d.next == j.block2.offset() {
			score++
		}
		if score >= bestScore {
			best, bestScore = d, score
		}
	}
	return best
}

func (s *Server) blockLocked(p *peer, d *download, offset int, szx uint8) packet {
	res, size := d.response, len(d.response.payload)
	d.next = min(offset+blockSize(szx), size)
	d.touched = time.Now()
	// Only progress keeps a snapshot, or who polls one block would never see it change.
	if d.next > d.furthest {
		d.furthest, d.expires = d.next, d.touched.Add(s.timing.Transfer)
	}
	res.payload = res.payload[offset:d.next]
	res.block2, res.size2 = blockAt(offset, szx, d.next < size), numberOf(size)
	switch {
	case d.next < size:
	case size > lingerSize || s.stats.TransferBytes > s.limits.TransferBytes/2:
		s.dropDownloadLocked(p, d)
	default:
		s.finishLocked(p, d)
		s.lingerLocked(p, d)
	}
	return res
}

// lingerLocked makes d the one finished snapshot that p keeps.
func (s *Server) lingerLocked(p *peer, d *download) {
	if p.lingering != nil && p.lingering != d {
		s.dropDownloadLocked(p, p.lingering)
	}
	p.lingering = d
}

func (s *Server) finishLocked(p *peer, d *download) {
	if d.finished {
		return
	}
	d.finished = true
	s.stats.Transfers--
	if d.counted {
		p.transfers--
	}
	if o := d.observer; o != nil && o.download == d {
		s.resumeLocked(o)
	}
}

func (s *Server) dropDownloadLocked(p *peer, d *download) {
	s.finishLocked(p, d)
	s.releaseLocked(p, d.cost())
	if p.lingering == d {
		p.lingering = nil
	}
	if rest := slices.DeleteFunc(p.downloads[d.key], func(other *download) bool { return other == d }); len(rest) > 0 {
		p.downloads[d.key] = rest
	} else {
		delete(p.downloads, d.key)
	}
}
