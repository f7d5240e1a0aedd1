"""The operator console. It presents: every action is a call into `apertura.campaigns`."""
