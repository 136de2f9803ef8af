// Package coap speaks CORECONF (draft-ietf-core-comi-21): a [Server] in front of
// a datastore, and a [Client] for any CORECONF server.
//
// Both work over UDP, DTLS, TCP and TLS, and hide retransmission and block-wise
// transfer. The server turns a request into typed paths and one call of the
// datastore, and maps its errors to response codes; it holds no YANG rule.
// Nothing here knows about HTTP.
package coap
