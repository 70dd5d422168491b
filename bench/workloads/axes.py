"""Queries along the reverse and sibling axes of the auction documents."""

QUERIES = {
    "parent": "count(//keyword/..)",
    "parent, tested": "count(//date[parent::mail])",
    "ancestor": "count(//keyword/ancestor::item)",
    "ancestor-or-self": "count(//emph/ancestor-or-self::*)",
    "nearest ancestor": "count(//bold[ancestor::*[2][self::description]])",
    "ancestors of one": 'string-join(//person[@id = "person7"]/name/ancestor::*/name(), "/")',
    "following-sibling": "count(//initial/following-sibling::bidder)",
    "next sibling": "count(//bidder[following-sibling::bidder[1]/increase = increase])",
    "preceding-sibling": "count(//current/preceding-sibling::*)",
    "previous sibling": "count(//bidder/preceding-sibling::*[1][self::initial])",
    "siblings of one": 'count(//person[@id = "person100"]/following-sibling::person)',
    "sibling text": "count(//bold/following-sibling::text()[1])",
    "following": 'count(//item[@id = "item100"]/following::item)',
    "preceding": 'count(//person[@id = "person100"]/preceding::keyword)',
    "up and down": 'count(//location[. = "United States"]/../mailbox/mail)',
}
