package coapnet

// LimitLoopback subjects loopback addresses to the amplification limit.
func (s *Server) LimitLoopback() { s.echoLoopback = true }
