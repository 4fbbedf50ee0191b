/* The commands for experiments, in the form that mmoctl's table takes. */
#ifndef MMO_STUDY_COMMANDS_H
#define MMO_STUDY_COMMANDS_H

int study_generate_command(int argc, char **argv);
int study_study_command(int argc, char **argv);

#endif
