use penstock::prelude::*;

use crate::case::unless;

#[test]
fn try_map_is_map_until_an_err() {
    let case = || streaming!(|p| p.try_map(|n| unless(3, n, n * 10)));
    case().given(&[1, 2]).sends(&[10, 20]).check();
    case().given(&[1, 3]).sends(&[10]).and_fails().check();
}

#[test]
fn try_scan_is_scan_until_an_err() {
    let case = || streaming!(|p| p.try_scan(0, |sum, n| unless(3, n, sum + n)));
    case().given(&[1, 2]).sends(&[1, 3]).check();
    case().given(&[1, 3]).sends(&[1]).and_fails().check();
}

#[test]
fn try_filter_is_filter_until_an_err() {
    let case = || streaming!(|p| p.try_filter(|&n| unless(3, n, n > 1)));
    case().given(&[1, 2, 0]).sends(&[2]).check();
    case().given(&[2, 1, 3]).sends(&[2]).and_fails().check();
}

#[test]
fn try_compact_map_is_compact_map_until_an_err() {
    let case = || streaming!(|p| p.try_compact_map(|n| unless(3, n, (n > 1).then_some(-n))));
    case().given(&[1, 2, 0]).sends(&[-2]).check();
    case().given(&[2, 1, 3]).sends(&[-2]).and_fails().check();
}

#[test]
fn try_remove_duplicates_by_is_remove_duplicates_by_until_an_err() {
    let case = || streaming!(|p| p.try_remove_duplicates_by(|sent, &n| unless(3, n, *sent == n)));
    case().given(&[3, 1, 1, 2]).sends(&[3, 1, 2]).check();
    case().given(&[1, 1, 3]).sends(&[1]).and_fails().check();
}

#[test]
fn try_drop_while_is_drop_while_until_an_err() {
    let case = || streaming!(|p| p.try_drop_while(|&n| unless(3, n, n < 2)));
    case().given(&[1, 2, 3, 1]).sends(&[2, 3, 1]).check();
    case().given(&[1, 3]).and_fails().check();
}

#[test]
fn try_prefix_while_is_prefix_while_until_an_err() {
    let case = || streaming!(|p| p.try_prefix_while(|&n| unless(3, n, n < 2)));
    case().given(&[1, 2]).sends(&[1]).and_finishes().check();
    case().given(&[1, 3]).sends(&[1]).and_fails().check();
}

#[test]
fn try_reduce_is_reduce_until_an_err() {
    let case = || reducing!(|p| p.try_reduce(0, |sum, n| unless(3, n, sum + n)));
    case().given(&[1, 4]).sends_at_finish(5).check();
    case().given(&[1, 3]).and_fails().check();
}

#[test]
fn try_first_where_is_first_where_until_an_err() {
    let case = || reducing!(|p| p.try_first_where(|&n| unless(3, n, n > 1)));
    case().given(&[1, 2]).sends(&[2]).and_finishes().check();
    case().given(&[1, 3]).and_fails().check();
}

#[test]
fn try_last_where_is_last_where_until_an_err() {
    let case = || reducing!(|p| p.try_last_where(|&n| unless(3, n, n > 1)));
    case().given(&[2, 4, 1]).sends_at_finish(4).check();
    case().given(&[2, 3]).and_fails().check();
}

#[test]
fn try_min_by_is_min_by_until_an_err() {
    let case = || reducing!(|p| p.try_min_by(|a, b| unless(3, *b, a.cmp(b))));
    case().given(&[2, 1, 4]).sends_at_finish(1).check();
    case().given(&[1, 3]).and_fails().check();
}

#[test]
fn try_max_by_is_max_by_until_an_err() {
    let case = || reducing!(|p| p.try_max_by(|a, b| unless(3, *b, a.cmp(b))));
    case().given(&[2, 4, 1]).sends_at_finish(4).check();
    case().given(&[1, 3]).and_fails().check();
}

#[test]
fn try_contains_where_is_contains_where_until_an_err() {
    let case = || reducing!(|p| p.try_contains_where(|&n| unless(3, n, n > 1)));
    case().given(&[1, 2]).sends(&[true]).and_finishes().check();
    case().given(&[1, 3]).and_fails().check();
}

#[test]
fn try_all_satisfy_is_all_satisfy_until_an_err() {
    let case = || reducing!(|p| p.try_all_satisfy(|&n| unless(3, n, n < 9)));
    case().given(&[1, 2]).sends_at_finish(true).check();
    case().given(&[1, 3]).and_fails().check();
}
