/* k-means on the units' slowdown vectors, seeded as in k-means++. */
#include "baselines/cam.h"
#include "core/random.h"

#include <string.h>

enum {
    MOST_ROUNDS = 100
};

static float *centre_of(const mmo_cam *cam, int cluster)
{
    return cam->centres + (size_t)cluster * (size_t)cam->cell_count;
}

static float distance(const mmo_cam *cam, int unit, int cluster)
{
    const float *point = cam->units[unit].slowdowns;
    const float *centre = centre_of(cam, cluster);
    float sum = 0;
    for (int cell = 0; cell < cam->cell_count; cell++)
        sum += (point[cell] - centre[cell]) * (point[cell] - centre[cell]);
    return sum;
}

/* Draws a unit with odds in proportion to its squared distance from the centres so far. */
static int draw_far_unit(mmo_cam *cam)
{
    double sum = 0;
    for (int unit = 0; unit < cam->unit_count; unit++)
        sum += cam->units[unit].distance;
    double left = sum * mmo_random_unit(&cam->random);
    int unit = 0;
    while (unit < cam->unit_count - 1 && left >= cam->units[unit].distance)
        left -= cam->units[unit++].distance;
    return unit;
}

static void seed_centres(mmo_cam *cam, int count)
{
    for (int cluster = 0; cluster < count; cluster++) {
        int seed = cluster ? draw_far_unit(cam) : mmo_random_below(&cam->random, cam->unit_count);
        memcpy(centre_of(cam, cluster), cam->units[seed].slowdowns,
               (size_t)cam->cell_count * sizeof(float));
        for (int unit = 0; unit < cam->unit_count; unit++) {
            if (mmo_run_stopped(cam->run))
                return;
            float squared = distance(cam, unit, cluster);
            if (cluster == 0 || squared < cam->units[unit].distance) {
                cam->units[unit].distance = squared;
                cam->units[unit].cluster = cluster;
            }
        }
    }
}

/* A cluster may be empty, since tasks often share a profile; its centre then stays. */
static void move_centres(mmo_cam *cam)
{
    int members[MMO_MAX_CORES] = {0};
    for (int unit = 0; unit < cam->unit_count && !mmo_run_stopped(cam->run); unit++) {
        int cluster = cam->units[unit].cluster;
        const float *point = cam->units[unit].slowdowns;
        float *centre = centre_of(cam, cluster);
        float weight = 1.0F / (float)++members[cluster];
        for (int cell = 0; cell < cam->cell_count; cell++)
            centre[cell] += (point[cell] - centre[cell]) * weight;
    }
}

static bool move_units(mmo_cam *cam, int count)
{
    bool moved = false;
    for (int unit = 0; unit < cam->unit_count; unit++) {
        int *own = &cam->units[unit].cluster;
        float nearest = distance(cam, unit, *own);
        for (int cluster = 0; cluster < count; cluster++) {
            if (mmo_run_stopped(cam->run))
                return false;
            float squared = distance(cam, unit, cluster);
            /* The margin keeps rounding from moving a unit between two equal centres for ever. */
            if (squared < nearest * 0.999F - 1e-6F) {
                nearest = squared;
                *own = cluster;
                moved = true;
            }
        }
    }
    return moved;
}

void mmo_cam_cluster(mmo_cam *cam, int count)
{
    seed_centres(cam, count);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        move_centres(cam);
        if (!move_units(cam, count))
            break;
    }
}
