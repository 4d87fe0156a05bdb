"""One of the two channels that control a crossing. `channel.Channel` joins the parts."""
