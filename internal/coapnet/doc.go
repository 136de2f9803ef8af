// Package coapnet carries whole CoAP requests and responses over UDP, DTLS, TCP
// and TLS, as a [Server] and as a [Client]. It hides retransmission, duplicates,
// block-wise transfer (RFC 7959), the bookkeeping of Observe (RFC 7641) and
// address verification (RFC 9175). Nothing here knows about YANG.
//
// Messages are encoded and decoded by go-coap, and DTLS is pion's. go-coap's
// connection type is not used: it costs a goroutine for every source address,
// keeps replies without bound and by message ID alone, runs a peer's requests
// one at a time with the acknowledgement waiting on the handler, and its
// block-wise layer can run a request twice. Here an idle UDP peer or observer
// is only a table entry, and every table has a limit.
package coapnet
