export const COMPASS = `# Login security of the Zürich site
lockout_enable 1
lockout_threshold USER 3
lockout_reset USER 60
lockout_threshold HOST 10
lockout_reset HOST -60

lockout_whitelist HOST proxy.example.com
lockout_whitelist USER builder, Šárka
lockout_blacklist HOST 203.0.113.0/24
lockout_blacklist USER guest
lockout_blacklist USER test1,test2
login_cleanup_age 600
`;

export const MAKEUSER = `% Limits of the operators
USER Šárka SAVELOGONVIOL LOGONVIOLLIMIT = 3 +ACSAVELOGONVIOL ACDEFLOGONLIMIT = 2;

USER "night shift" SUSPENDED SUSPENDEDCODE = 1
     ACLOGONINFO AT ACLOGONNAME = “Payroll” (ACLOGONVIOLLIMIT = 1);
`;
