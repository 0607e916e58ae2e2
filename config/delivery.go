package config

// Delivery says where a published day is sent.
type Delivery struct{}

func defaultDelivery() Delivery { return Delivery{} }

func (*Delivery) validate() error { return nil }
