"""The design check: a card and a load give a safety factor or a life."""
