FOREVER  CSECT
         USING FOREVER,15
         XPRNT HELLO,6
LOOP     LA    2,1(,2)
         ST    2,COUNT
         B     LOOP
COUNT    DC    F'0'
HELLO    DC    C' HELLO'
         END   FOREVER
