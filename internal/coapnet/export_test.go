package coapnet

import "time"

// Sweep expires what would be due at the given time.
func (s *Server) Sweep(at time.Time) { s.sweep(at) }

// LimitLoopback subjects loopback addresses to the amplification limit.
func (s *Server) LimitLoopback() { s.echoLoopback = true }
