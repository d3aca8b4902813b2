use penstock::prelude::*;

#[test]
fn arithmetic_saturates() {
    let (max, none, unlimited) = (Demand::max, Demand::NONE, Demand::UNLIMITED);
    assert_eq!([max(2) + max(3), max(2) + 3, max(7) - max(2), max(7) - 2], [max(5); 4]);
    assert_eq!([max(2) * max(3), max(2) * 3], [max(6); 2]);
    assert_eq!([max(2) - max(3), max(2) - unlimited, max(2) * none], [none; 3]);
    assert_eq!([max(usize::MAX - 1) + 2, max(usize::MAX / 2) * 3], [unlimited; 2]);
}

#[test]
fn unlimited_absorbs_everything() {
    let unlimited = Demand::UNLIMITED;
    for other in [Demand::NONE, Demand::max(1), unlimited] {
        let results = [unlimited + other, other + unlimited, unlimited - other, unlimited * other];
        assert_eq!(results, [unlimited; 4]);
        assert_eq!(other * unlimited, unlimited);
    }
}

#[test]
fn assignment_matches_the_operators() {
    let mut demand = Demand::max(2);
    demand += 3;
    demand *= Demand::max(2);
    demand -= 1;
    assert_eq!(demand, Demand::max(9));
}

#[test]
fn it_is_ordered_and_readable() {
    let all = [Demand::NONE, Demand::max(3), Demand::UNLIMITED];
    assert!(all.is_sorted());
    assert_eq!(all.map(Demand::limit), [Some(0), Some(3), None]);
    assert_eq!(all.map(|demand| demand.to_string()), ["max(0)", "max(3)", "unlimited"]);
}
