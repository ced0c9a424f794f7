* A card with a blank field is packed, and fails in the addition.
BLANKS   CSECT
         USING *,15
NEXT     XREAD CARD
         PACK  AMOUNT,CARD(3)
         AP    TOTAL,AMOUNT
         XPRNT CARD,3
         B     NEXT
AMOUNT   DS    PL2
TOTAL    DC    PL3'0'
CARD     DS    CL80
         END
