use penstock::prelude::*;

#[test]
fn reduce_sends_the_total_at_the_finish() {
    reducing!(|p| p.reduce(10, |sum, n| sum + n)).given(&[1, 2, 3]).sends_at_finish(16).check();
    reducing!(|p| p.reduce(10, |sum, n| sum + n)).sends_at_finish(10).check();
}

#[test]
fn collect_sends_one_vec_even_an_empty_one() {
    reducing!(|p| p.collect()).given(&[1, 2, 3]).sends_at_finish([1, 2, 3]).check();
    reducing!(|p| p.collect()).sends_at_finish([0; 0]).check();
}

#[test]
fn count_counts_from_zero() {
    reducing!(|p| p.count()).given(&[7, 7, 7]).sends_at_finish(3).check();
    reducing!(|p| p.count()).sends_at_finish(0).check();
}

#[test]
fn ignore_output_passes_only_the_end() {
    reducing!(|p| p.ignore_output()).given(&[1, 2, 3]).check();
}

#[test]
fn first_finishes_on_its_value_or_with_an_empty_stream() {
    reducing!(|p| p.first()).given(&[7]).sends(&[7]).and_finishes().check();
    reducing!(|p| p.first()).check();
}

#[test]
fn first_where_stops_at_the_first_match() {
    reducing!(|p| p.first_where(|n| n % 2 == 0))
        .given(&[1, 3, 4])
        .sends(&[4])
        .and_finishes()
        .check();
    reducing!(|p| p.first_where(|n| n % 2 == 0)).given(&[1, 3]).check();
}

#[test]
fn last_sends_the_last_value_if_any() {
    reducing!(|p| p.last()).given(&[1, 2, 3]).sends_at_finish(3).check();
    reducing!(|p| p.last()).check();
}

#[test]
fn last_where_sends_the_last_match_if_any() {
    reducing!(|p| p.last_where(|n| n % 2 == 0)).given(&[2, 4, 5]).sends_at_finish(4).check();
    reducing!(|p| p.last_where(|n| n % 2 == 0)).given(&[1, 3]).check();
}

#[test]
fn min_and_max_send_the_extremes_if_any() {
    reducing!(|p| p.min()).given(&[2, 1, 4, 3]).sends_at_finish(1).check();
    reducing!(|p| p.max()).given(&[2, 1, 4, 3]).sends_at_finish(4).check();
    reducing!(|p| p.min()).check();
    reducing!(|p| p.max()).check();
}

#[test]
fn a_tie_goes_to_the_earlier_value() {
    reducing!(|p| p.min_by(|a, b| a.abs().cmp(&b.abs())))
        .given(&[2, -1, 1, -2])
        .sends_at_finish(-1)
        .check();
    reducing!(|p| p.max_by(|a, b| a.abs().cmp(&b.abs())))
        .given(&[2, -1, 1, -2])
        .sends_at_finish(2)
        .check();
}

#[test]
fn a_value_that_cannot_be_compared_replaces_nothing() {
    let readings = [2.0, f64::NAN, 1.0, 3.0].publisher();
    assert_eq!(readings.clone().min().all_values().wait(), Ok(vec![1.0]));
    assert_eq!(readings.max().all_values().wait(), Ok(vec![3.0]));
}

#[test]
fn contains_stops_as_soon_as_it_knows() {
    reducing!(|p| p.contains(2)).given(&[1, 2]).sends(&[true]).and_finishes().check();
    reducing!(|p| p.contains(2)).given(&[1, 3]).sends_at_finish(false).check();
}

#[test]
fn contains_where_stops_as_soon_as_it_knows() {
    reducing!(|p| p.contains_where(|n| *n > 2))
        .given(&[1, 3])
        .sends(&[true])
        .and_finishes()
        .check();
    reducing!(|p| p.contains_where(|n| *n > 2)).sends_at_finish(false).check();
}

#[test]
fn all_satisfy_stops_at_a_counterexample() {
    reducing!(|p| p.all_satisfy(|n| *n < 3))
        .given(&[1, 2, 3])
        .sends(&[false])
        .and_finishes()
        .check();
    reducing!(|p| p.all_satisfy(|n| *n < 3)).given(&[1, 2]).sends_at_finish(true).check();
    reducing!(|p| p.all_satisfy(|n| *n < 3)).sends_at_finish(true).check();
}
