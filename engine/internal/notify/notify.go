// Package notify lets a part of the engine say what has happened to the parts
// above it, which it does not know. They listen once, when they are made.
package notify

// Signal calls its listeners, in the order in which they began to listen.
type Signal[News any] struct{ listeners []func(News) }

// Listen adds a listener.
func (s *Signal[News]) Listen(listener func(News)) { s.listeners = append(s.listeners, listener) }

// HasListeners reports whether Send would do anything.
func (s *Signal[News]) HasListeners() bool { return len(s.listeners) > 0 }

// Send calls the listeners.
func (s *Signal[News]) Send(news News) {
	for _, listener := range s.listeners {
		listener(news)
	}
}

// Plain is a Signal that carries nothing.
type Plain struct{ listeners []func() }

// Listen adds a listener.
func (p *Plain) Listen(listener func()) { p.listeners = append(p.listeners, listener) }

// Send calls the listeners.
func (p *Plain) Send() {
	for _, listener := range p.listeners {
		listener()
	}
}
