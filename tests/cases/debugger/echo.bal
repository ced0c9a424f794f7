ECHO     CSECT
         USING ECHO,15
AGAIN    XREAD CARD,8
         BNZ   DONE
         AP    CARDS,=P'1'
         XPRNT LINE,9
         B     AGAIN
DONE     SR    15,15
         BR    14
CARDS    DC    PL2'0'
LINE     DC    C'>'
CARD     DC    CL8' '
         END   ECHO
